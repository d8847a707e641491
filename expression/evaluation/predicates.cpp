// The steps that compare and test values.
#include <algorithm>

#include "expression/evaluation/loops.h"
#include "expression/evaluation/step.h"
#include "expression/rewrite/simplify.h"
#include "expression/tree/node.h"

namespace coppice::expression {
namespace {

template <typename T>
void compare_wide(bool less, bool invert, const Vector& left, const Vector& right, size_t rows, uint8_t* mask) {
  const Operand<T> a(left);
  const Operand<T> b(right);
  for (size_t row = 0; row < rows; ++row) mask[row] = (less ? a[row] < b[row] : a[row] == b[row]) != invert;
}

/// Leaves NULLs to the caller.
void compare_values(Comparison comparison, const Vector& left, const Vector& right, size_t rows, uint8_t* mask) {
  using enum Comparison;
  if (comparison == Greater || comparison == LessOrEqual)
    return compare_values(mirrored(comparison), right, left, rows, mask);
  const bool less = comparison == Less || comparison == GreaterOrEqual;
  const bool invert = comparison == NotEqual || comparison == GreaterOrEqual || comparison == Distinct;
  if (left.type().physical() == Physical::Text)
    return compare_wide<std::string_view>(less, invert, left, right, rows, mask);
  if (left.type().physical() == Physical::Int128) return compare_wide<Int128>(less, invert, left, right, rows, mask);
  const size_t computed = std::max(left.size(), right.size());
  loops::compare(less, invert, left, right, computed, mask);
  std::fill(mask + computed, mask + rows, mask[0]);
}

void clear_nulls(const Vector& values, size_t rows, uint8_t* mask) {
  if (is_single_null(values)) std::fill_n(mask, rows, 0);
  if (values.nulls() && values.size() == rows) clear_where(values.nulls(), rows, mask);
}

void match_set(const ValueSet& set, const Vector& values, size_t rows, uint8_t* mask) {
  const bool one_range = set.type().physical() == Physical::Int64 && set.ordinals().size() == 1;
  if (one_range && !(set.has_null() && values.nulls())) {
    loops::in_range(values.data<int64_t>(), set.ordinals()[0], values.size(), mask);
    clear_nulls(values, values.size(), mask);
  } else {
    set.match(values, mask);
  }
  std::fill(mask + values.size(), mask + rows, mask[0]);
}

class CompareStep final : public Step {
 public:
  CompareStep(const Expr& expr, Layout layout)
      : left_(compile(expr.children[0], layout)),
        right_(compile(expr.children[1], layout)),
        comparison_(expr.comparison) {}

  Vector evaluate(const Frame& frame) const override {
    const Vector left = left_->evaluate(frame);
    const Vector right = right_->evaluate(frame);
    Mask mask(std::max(left.size(), right.size()));
    find_true_rows(left, right, mask.size(), mask.data());
    Vector result = booleans_of(mask);
    if (compares_nulls(comparison_)) return result;
    if (is_single_null(left) || is_single_null(right)) return Vector::constant(Value::null(TypeId::Boolean), 1);
    add_nulls(result, left);
    add_nulls(result, right);
    return result;
  }

  void test(const Frame& frame, uint8_t* out) const override {
    const Vector left = left_->evaluate(frame);
    find_true_rows(left, right_->evaluate(frame), frame.size, out);
  }

 private:
  void find_true_rows(const Vector& left, const Vector& right, size_t rows, uint8_t* out) const {
    compare_values(comparison_, left, right, rows, out);
    if (!compares_nulls(comparison_)) {
      clear_nulls(left, rows, out);
      clear_nulls(right, rows, out);
    } else if (left.nulls() || right.nulls()) {
      const Operand<char> a(left);
      const Operand<char> b(right);
      for (size_t row = 0; row < rows; ++row) {
        if (!a.is_null(row) && !b.is_null(row)) continue;
        out[row] = (a.is_null(row) == b.is_null(row)) == (comparison_ == Comparison::NotDistinct);
      }
    }
  }

  StepPtr left_;
  StepPtr right_;
  Comparison comparison_;
};

/// InSet, and IsNull as the set of NULL alone.
class InSetStep final : public Step {
 public:
  InSetStep(StepPtr input, std::shared_ptr<const ValueSet> set) : input_(std::move(input)), set_(std::move(set)) {}

  Vector evaluate(const Frame& frame) const override {
    Mask mask(frame.size);
    test(frame, mask.data());
    return booleans_of(mask);
  }

  void test(const Frame& frame, uint8_t* out) const override {
    match_set(*set_, input_->evaluate(frame), frame.size, out);
  }

 private:
  StepPtr input_;
  std::shared_ptr<const ValueSet> set_;
};

/// The constants of the list are searched as a sorted set, and the other items compared one after another.
class InListStep final : public Step {
 public:
  InListStep(const Expr& expr, Layout layout) : input_(compile(expr.children[0], layout)), constants_(Type()) {
    std::vector<Value> values;
    for (const ExprPtr& written : std::span(expr.children).subspan(1)) {
      const ExprPtr item = simplify(written);
      if (item->kind == ExprKind::Constant && !item->value.is_null()) {
        values.push_back(item->value);
      } else {
        others_.push_back(compile(item, layout));
      }
    }
    constants_ = ValueSet::of(expr.children[0]->type, values);
  }

  Vector evaluate(const Frame& frame) const override {
    const size_t rows = frame.size;
    const Vector input = input_->evaluate(frame);
    Mask found(rows);
    Mask unknown(rows);
    Mask equal(rows);
    match_set(constants_, input, rows, found.data());
    note_nulls(input, unknown);
    for (const StepPtr& other : others_) {
      const Vector item = other->evaluate(frame);
      compare_values(Comparison::Equal, input, item, rows, equal.data());
      clear_nulls(item, rows, equal.data());
      for (size_t row = 0; row < rows; ++row) found[row] |= equal[row];
      note_nulls(item, unknown);
    }
    clear_nulls(input, rows, found.data());
    clear_where(found.data(), rows, unknown.data());
    Vector result = booleans_of(found);
    if (loops::count(unknown.data(), rows) > 0) std::ranges::copy(unknown, result.mutable_nulls());
    return result;
  }

 private:
  static void note_nulls(const Vector& values, Mask& mask) {
    if (!values.nulls()) return;
    const Operand<char> operand(values);
    for (size_t row = 0; row < mask.size(); ++row) mask[row] |= operand.is_null(row);
  }

  StepPtr input_;
  ValueSet constants_;
  std::vector<StepPtr> others_;
};

class NotStep final : public Step {
 public:
  explicit NotStep(StepPtr input) : input_(std::move(input)) {}

  Vector evaluate(const Frame& frame) const override {
    const Vector input = input_->evaluate(frame);
    Mask mask(input.size());
    mask_of(input, false, mask.size(), mask.data());
    Vector result = booleans_of(mask);
    result.share_nulls(input);
    return result;
  }

  void test(const Frame& frame, uint8_t* out) const override {
    mask_of(input_->evaluate(frame), false, frame.size, out);
  }

 private:
  StepPtr input_;
};

}  // namespace

StepPtr compile_predicate(const Expr& expr, Layout layout) {
  if (expr.kind == ExprKind::Compare) return std::make_unique<CompareStep>(expr, layout);
  if (expr.kind == ExprKind::InList) return std::make_unique<InListStep>(expr, layout);
  StepPtr input = compile(expr.children[0], layout);
  if (expr.kind == ExprKind::Not) return std::make_unique<NotStep>(std::move(input));
  if (expr.kind == ExprKind::InSet) return std::make_unique<InSetStep>(std::move(input), expr.set);
  return std::make_unique<InSetStep>(std::move(input),
                                     std::make_shared<const ValueSet>(ValueSet::only_null(expr.children[0]->type)));
}

}  // namespace coppice::expression
