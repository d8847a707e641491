#include "exec/join/marker.h"

#include <algorithm>

#include "expression/tree/build.h"

namespace coppice::exec {
namespace {

using expression::ExprPtr;
using expression::Exprs;

Exprs with_term(Exprs conditions, ExprPtr term) {
  if (term) conditions.push_back(std::move(term));
  return conditions;
}

Buffer<uint32_t> rows_passing(const expression::Evaluator& condition, const Batch& batch) {
  Buffer<uint32_t> rows(batch.rows);
  rows.resize(condition.select(batch, rows.data()));
  return rows;
}

}  // namespace

Marker::Marker(const planner::JoinNode& node, Sides sides, Batch right, const QueryContext& context)
    : context_(context),
      sides_(std::move(sides)),
      passing_(with_term(node.conditions, node.test), sides_, std::move(right), context) {
  if (!node.test || passing_.right().rows == 0) return;
  unknown_conditions_ = with_term(node.conditions, expression::make_is_null(node.test));

  Exprs left_nulls;
  Exprs right_nulls;
  for (const ExprPtr& term : and_terms({node.test})) {
    const auto apart = compare_sides(term, sides_);
    if (!apart || (!node.conditions.empty() && expression::can_fail(*term))) {
      left_may_be_unknown_.emplace(expression::make_constant(Value::boolean(true)), sides_.left);
      return;
    }
    left_nulls.push_back(expression::make_is_null(apart->left));
    right_nulls.push_back(expression::make_is_null(apart->right));
  }
  left_may_be_unknown_.emplace(expression::make_or(std::move(left_nulls)), sides_.left);
  const expression::Evaluator has_null(expression::make_or(std::move(right_nulls)), sides_.right);
  if (const Buffer<uint32_t> rows = rows_passing(has_null, passing_.right()); !rows.empty()) {
    unknown_by_right_.emplace(unknown_conditions_, sides_, passing_.right().gather(rows), context);
  }
}

Vector Marker::mark(const Batch& left) const {
  const Buffer<uint8_t> passed = passing_.has_match(left);
  Vector marks(TypeId::Boolean, left.rows);
  std::ranges::copy(passed, marks.mutable_data<int64_t>());
  if (!left_may_be_unknown_) return marks;

  const auto mark_unknown = [&](const Matcher& matcher, Rows rows) {
    const Buffer<uint8_t> unknown = matcher.has_match(left.gather(rows));
    uint8_t* nulls = marks.mutable_nulls();
    for (size_t i = 0; i < rows.size(); ++i) nulls[rows[i]] |= unknown[i];
  };
  Buffer<uint32_t> doubtful = rows_passing(*left_may_be_unknown_, left);
  std::erase_if(doubtful, [&](uint32_t row) { return passed[row] != 0; });
  if (!doubtful.empty()) mark_unknown(all_unknown(), doubtful);
  if (unknown_by_right_) {
    mark_unknown(*unknown_by_right_, rows_where(left.rows, [&](size_t row) { return passed[row] == 0; }));
  }
  return marks;
}

const Matcher& Marker::all_unknown() const {
  const std::lock_guard lock(mutex_);
  if (!all_unknown_) all_unknown_.emplace(unknown_conditions_, sides_, passing_.right(), context_);
  return *all_unknown_;
}

}  // namespace coppice::exec
