// The steps whose children see only the rows that are still open.
#include <algorithm>
#include <array>
#include <functional>
#include <utility>

#include "common/vectors/text_arena.h"
#include "expression/evaluation/loops.h"
#include "expression/evaluation/step.h"

namespace coppice::expression {
namespace {

/// The rows of a frame that a mask picks.
class Subset {
 public:
  Subset(const Frame& whole, const Mask& picked) : batch_(whole.batch), positions_(whole.size) {
    positions_.resize(loops::positions(picked.data(), whole.size, positions_.data()));
    if (whole.rows == nullptr) return;
    rows_.resize(positions_.size());
    for (size_t i = 0; i < positions_.size(); ++i) rows_[i] = whole.rows[positions_[i]];
  }

  Frame frame() const { return {batch_, rows_.empty() ? positions_.data() : rows_.data(), positions_.size()}; }

  /// Where each row is in the whole frame.
  Rows positions() const { return positions_; }

 private:
  const Batch& batch_;
  TrackedVector<uint32_t> positions_;
  TrackedVector<uint32_t> rows_;
};

/// Puts one vector together from values for different rows.
class Assembly {
 public:
  Assembly(Type type, size_t rows)
      : result_(Vector::constant(zero_of(type), rows)),
        text_owners_(type.physical() == Physical::Text ? std::make_shared<TextArena>() : nullptr) {
    result_.set_text_owner(text_owners_);
  }

  /// `values` are for the whole frame.
  void take_picked(const Vector& values, const Mask& picked) {
    const size_t rows = picked.size();
    keep_text_of(values);
    if (values.type().width() == sizeof(int64_t)) {
      loops::blend(values, picked.data(), rows, result_);
    } else if (text_owners_) {
      blend_wide<std::string_view>(values, picked);
    } else {
      blend_wide<Int128>(values, picked);
    }
    if (!values.nulls() && !result_.nulls()) return;
    const Operand<char> from(values);
    uint8_t* nulls = result_.mutable_nulls();
    for (size_t row = 0; row < rows; ++row)
      nulls[row] = (nulls[row] & ~picked[row]) | (picked[row] & from.is_null(row));
  }

  /// `values` are for `positions`.
  void take_scattered(const Vector& values, Rows positions) {
    keep_text_of(values);
    with_physical_type(values.type(), [&]<typename T>() {
      const Operand<T> from(values);
      T* to = result_.mutable_data<T>();
      for (size_t i = 0; i < positions.size(); ++i) to[positions[i]] = from[i];
    });
    if (!values.nulls() && !result_.nulls()) return;
    const Operand<char> from(values);
    uint8_t* nulls = result_.mutable_nulls();
    for (size_t i = 0; i < positions.size(); ++i) nulls[positions[i]] = from.is_null(i);
  }

  const Vector& result() const { return result_; }

 private:
  static Value zero_of(Type type) { return Value::of(type, 0); }

  void keep_text_of(const Vector& values) {
    if (text_owners_) text_owners_->keep_alive(values.text_owner());
  }

  template <typename T>
  void blend_wide(const Vector& values, const Mask& picked) {
    const Operand<T> from(values);
    T* to = result_.mutable_data<T>();
    for (size_t row = 0; row < picked.size(); ++row) {
      const std::array<T, 2> choices = {to[row], from[row]};
      to[row] = choices[picked[row]];
    }
  }

  Vector result_;
  std::shared_ptr<TextArena> text_owners_;
};

/// Whether computing `expr` on a row costs about as little as gathering the row.
bool is_cheap(const Expr& expr) {
  if (expr.children.empty()) return expr.kind != ExprKind::Call;
  const bool on_words = expr.type.width() == sizeof(int64_t) && expr.children[0]->type.width() == sizeof(int64_t);
  return on_words && std::ranges::all_of(expr.children, [](const ExprPtr& child) { return is_cheap(*child); });
}

/// A child that matters only on some rows. One that can fail never sees any other.
class Branch {
 public:
  Branch(const ExprPtr& expr, Layout layout)
      : step_(compile(expr, layout)), may_see_all_rows_(is_cheap(*expr) && !can_fail(*expr)) {}

  const Step& step() const { return *step_; }

  /// Sets `out` to 1 on the open rows where the branch is true, and 0 elsewhere. False when no row is open.
  bool test(const Frame& frame, const Mask& open, Mask& out) const {
    const size_t rows = frame.size;
    const size_t open_rows = loops::count(open.data(), rows);
    if (open_rows == 0) return false;
    if (runs_on_all(open_rows, rows)) {
      step_->test(frame, out.data());
      std::ranges::transform(out, open, out.begin(), std::bit_and<uint8_t>());
      return true;
    }
    const Subset subset(frame, open);
    Mask found(open_rows);
    step_->test(subset.frame(), found.data());
    std::ranges::fill(out, 0);
    for (size_t i = 0; i < open_rows; ++i) out[subset.positions()[i]] = found[i];
    return true;
  }

  /// Gives `target` the branch's values on the open rows. False when there is none.
  bool fill(const Frame& frame, const Mask& open, Assembly& target) const {
    const size_t open_rows = loops::count(open.data(), frame.size);
    if (open_rows == 0) return false;
    if (runs_on_all(open_rows, frame.size)) {
      target.take_picked(step_->evaluate(frame), open);
    } else {
      const Subset subset(frame, open);
      target.take_scattered(step_->evaluate(subset.frame()), subset.positions());
    }
    return true;
  }

 private:
  bool runs_on_all(size_t open_rows, size_t rows) const {
    return open_rows == rows || (may_see_all_rows_ && open_rows * 8 >= rows);
  }

  StepPtr step_;
  bool may_see_all_rows_;
};

class BranchingStep : public Step {
 public:
  BranchingStep(const Expr& expr, Layout layout) : type_(expr.type) {
    branches_.reserve(expr.children.size());
    for (const ExprPtr& child : expr.children) branches_.emplace_back(child, layout);
  }

 protected:
  std::vector<Branch> branches_;
  Type type_;
};

class ConnectiveStep final : public BranchingStep {
 public:
  ConnectiveStep(const Expr& expr, Layout layout) : BranchingStep(expr, layout), is_or_(expr.kind == ExprKind::Or) {}

  Vector evaluate(const Frame& frame) const override {
    const size_t rows = frame.size;
    Assembly terms(type_, rows);
    Mask open(rows, 1);
    Mask decided(rows);
    Mask unknown(rows);
    for (const Branch& branch : branches_) {
      if (!branch.fill(frame, open, terms)) break;
      mask_of(terms.result(), is_or_, rows, decided.data());
      clear_where(decided.data(), rows, open.data());
      if (const uint8_t* nulls = terms.result().nulls()) {
        std::transform(nulls, nulls + rows, unknown.begin(), unknown.begin(), std::bit_or<uint8_t>());
      }
    }
    // Each row now holds the term that decided it, or else the last one.
    Vector result = terms.result();
    if (result.nulls()) std::ranges::transform(unknown, open, result.mutable_nulls(), std::bit_and<uint8_t>());
    return result;
  }

  void test(const Frame& frame, uint8_t* out) const override {
    Mask open(frame.size, 1);
    Mask found(frame.size);
    for (const Branch& branch : branches_) {
      if (!branch.test(frame, open, found)) break;
      if (is_or_) {
        clear_where(found.data(), frame.size, open.data());
      } else {
        open.swap(found);
      }
    }
    std::ranges::transform(open, out, [flip = uint8_t{is_or_}](uint8_t flag) { return flag ^ flip; });
  }

 private:
  bool is_or_;
};

class CaseStep final : public BranchingStep {
 public:
  using BranchingStep::BranchingStep;

  Vector evaluate(const Frame& frame) const override {
    Assembly values(type_, frame.size);
    Mask open(frame.size, 1);
    Mask taken(frame.size);
    for (size_t i = 0; i + 1 < branches_.size() && branches_[i].test(frame, open, taken); i += 2) {
      branches_[i + 1].fill(frame, taken, values);
      clear_where(taken.data(), frame.size, open.data());
    }
    branches_.back().fill(frame, open, values);
    return values.result();
  }
};

/// choose(n, first, second, ..., otherwise).
class ChooseStep final : public BranchingStep {
 public:
  using BranchingStep::BranchingStep;

  Vector evaluate(const Frame& frame) const override {
    const Vector chosen = branches_[0].step().evaluate(frame);
    const Operand<int64_t> positions(chosen);
    Assembly values(type_, frame.size);
    Mask open(frame.size, 1);
    Mask taken(frame.size);
    for (size_t i = 1; i + 1 < branches_.size(); ++i) {
      for (size_t row = 0; row < frame.size; ++row)
        taken[row] = !positions.is_null(row) && std::cmp_equal(positions[row], i);
      branches_[i].fill(frame, taken, values);
      clear_where(taken.data(), frame.size, open.data());
    }
    branches_.back().fill(frame, open, values);
    return values.result();
  }
};

class CoalesceStep final : public BranchingStep {
 public:
  using BranchingStep::BranchingStep;

  Vector evaluate(const Frame& frame) const override {
    Vector first = branches_[0].step().evaluate(frame);
    if (!first.nulls()) return first;
    Assembly values(type_, frame.size);
    Mask open(frame.size, 1);
    values.take_picked(first, open);
    for (const Branch& branch : std::span(branches_).subspan(1)) {
      std::copy_n(values.result().nulls(), frame.size, open.begin());
      if (!branch.fill(frame, open, values)) break;
    }
    Vector result = values.result();
    if (loops::count(result.nulls(), frame.size) == 0) result.share_nulls(Vector());
    return result;
  }
};

}  // namespace

StepPtr compile_branching(const Expr& expr, Layout layout) {
  if (expr.kind == ExprKind::Call) return std::make_unique<ChooseStep>(expr, layout);
  if (expr.kind == ExprKind::Case) return std::make_unique<CaseStep>(expr, layout);
  if (expr.kind == ExprKind::Coalesce) return std::make_unique<CoalesceStep>(expr, layout);
  return std::make_unique<ConnectiveStep>(expr, layout);
}

}  // namespace coppice::expression
