#include "exec/join/marker.h"

#include <algorithm>

namespace coppice::exec {
namespace {

Buffer<uint32_t> rows_passing(const expression::Evaluator& condition, const Batch& batch) {
  Buffer<uint32_t> rows(batch.rows);
  rows.resize(condition.select(batch, rows.data()));
  return rows;
}

}  // namespace

Marker::Marker(const planner::PhysicalJoinNode& node, Sides sides, Batch right, const QueryContext& context)
    : context_(context),
      sides_(std::move(sides)),
      passing_(node.method, sides_, std::move(right), context),
      unknown_(node.unknown) {
  if (!node.test || passing_.right().rows == 0) return;
  left_may_be_unknown_.emplace(node.left_may_be_unknown, sides_.left);
  if (!node.right_may_be_unknown) return;
  const expression::Evaluator has_null(node.right_may_be_unknown, sides_.right);
  if (const Buffer<uint32_t> rows = rows_passing(has_null, passing_.right()); !rows.empty()) {
    unknown_by_right_.emplace(unknown_, sides_, passing_.right().gather(rows), context);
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
  if (!all_unknown_) all_unknown_.emplace(unknown_, sides_, passing_.right(), context_);
  return *all_unknown_;
}

}  // namespace coppice::exec
