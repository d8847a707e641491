#include "exec/scan/block_filter.h"

#include <algorithm>

#include "exec/scan/code_set.h"
#include "exec/scan/row_projection.h"
#include "star/dimension_conditions.h"

namespace coppice::exec {
namespace {

using expression::ExprKind;
using expression::ExprPtr;
using Verdict = BlockFilter::Verdict;

class ExpressionFilter final : public BlockFilter {
 public:
  explicit ExpressionFilter(const ExprPtr& condition)
      : columns_(star::column_keys_of({condition})),
        evaluator_(condition, columns_),
        may_use_codes_(columns_.size() == 1 && !storage::is_looked_up(columns_[0]) &&
                       star::can_evaluate_speculatively(*condition)),
        is_false_(condition->kind == ExprKind::Constant && !condition->value.is_true()) {}

  Verdict judge(star::BlockReader& /*reader*/) const override { return is_false_ ? Verdict::NoRow : Verdict::SomeRows; }
  double cost() const override { return may_use_codes_ ? 2 : 4; }

  void apply(star::BlockReader& reader, Selection& selection) const override {
    if (may_use_codes_) {
      const storage::Block& block = reader.block(storage::StarColumn::of(columns_[0]).column);
      if (block.is_coded() && block.code_count < selection.count()) return apply_to_codes(block, selection);
    }
    const Rows rows = selection.list();
    uint32_t passing[batch_rows];
    size_t kept = 0;
    for (size_t first = 0; first < rows.size(); first += batch_rows) {
      reader.context().check();
      const Rows some = rows.subspan(first, std::min(batch_rows, rows.size() - first));
      Batch batch{{}, some.size()};
      for (const expression::ColumnKey key : columns_) batch.columns.push_back(reader.read(key, some));
      for (const uint32_t i : Rows(passing, evaluator_.select(batch, passing)))
        selection.list_buffer()[kept++] = some[i];
    }
    selection.set_list(kept);
  }

 private:
  void apply_to_codes(const storage::Block& block, Selection& selection) const {
    const Vector values = star::values_of_codes(block);
    std::vector<uint32_t> passing(values.size());
    passing.resize(evaluator_.select({{values}, values.size()}, passing.data()));
    if (passing.size() < values.size()) CodeSet::of(passing).keep(block, selection);
  }

  std::vector<expression::ColumnKey> columns_;
  expression::Evaluator evaluator_;
  bool may_use_codes_;
  bool is_false_;
};

/// An AND or an OR. Each term sees only the rows that those before it left open.
class CombinedFilter final : public BlockFilter {
 public:
  CombinedFilter(const star::Star& star, const expression::Expr& condition) : is_or_(condition.kind == ExprKind::Or) {
    for (const ExprPtr& term : condition.children) cost_ += terms_.emplace_back(make_filter(star, term))->cost();
  }

  double cost() const override { return cost_; }

  Verdict judge(star::BlockReader& reader) const override {
    const Verdict decisive = is_or_ ? Verdict::AllRows : Verdict::NoRow;
    Verdict verdict = is_or_ ? Verdict::NoRow : Verdict::AllRows;
    for (const BlockFilterPtr& term : terms_) {
      const Verdict own = term->judge(reader);
      if (own == decisive) return own;
      if (own == Verdict::SomeRows) verdict = own;
    }
    return verdict;
  }

  void apply(star::BlockReader& reader, Selection& selection) const override {
    if (is_or_) return apply_any(reader, selection);
    for (const BlockFilterPtr& term : terms_) {
      if (selection.count() > 0) term->apply(reader, selection);
    }
  }

 private:
  void apply_any(star::BlockReader& reader, Selection& selection) const {
    const std::vector<uint64_t> given(selection.mask(), selection.mask() + selection.word_count());
    std::vector<uint64_t> open = given;
    for (const BlockFilterPtr& term : terms_) {
      if (term->judge(reader) == Verdict::NoRow) continue;
      reader.context().check();
      selection.select_mask(selection.rows(), open.data());
      if (selection.count() == 0) break;
      term->apply(reader, selection);
      const uint64_t* passed = selection.mask();
      for (size_t i = 0; i < open.size(); ++i) open[i] &= ~passed[i];
    }
    for (size_t i = 0; i < open.size(); ++i) open[i] ^= given[i];
    selection.select_mask(selection.rows(), open.data());
  }

  bool is_or_;
  double cost_ = 0;
  std::vector<BlockFilterPtr> terms_;
};

}  // namespace

BlockFilterPtr make_filter(const star::Star& star, const ExprPtr& condition) {
  if (const star::Dimension* dimension = deciding_dimension(star, condition)) {
    return make_dimension_filter(star, *dimension, {condition});
  }
  if (condition->kind == ExprKind::InSet && condition->children[0]->kind == ExprKind::Column) {
    return make_set_filter(*condition);
  }
  if (condition->kind == ExprKind::And || condition->kind == ExprKind::Or) {
    return std::make_unique<CombinedFilter>(star, *condition);
  }
  return std::make_unique<ExpressionFilter>(condition);
}

}  // namespace coppice::exec
