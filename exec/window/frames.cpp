#include "exec/window/frames.h"

#include <algorithm>
#include <ranges>

#include "common/runtime/error.h"
#include "expression/tree/build.h"

namespace coppice::exec {
namespace {

using expression::ExprPtr;
using BoundKind = planner::FrameBound::Kind;
using Unit = planner::WindowCall::Unit;

Value offset_of(const planner::FrameBound& bound) {
  Value offset = expression::evaluate_constant(bound.offset);
  if (offset.is_null()) throw Error(sqlstate::null_value_not_allowed, "the offset of a window frame must not be NULL");
  const bool is_valid = offset.type().id == TypeId::Double ? offset.as<double>() >= 0 : offset.as<Int128>() >= 0;
  if (!is_valid) throw Error(sqlstate::invalid_frame_offset, "the offset of a window frame must not be negative");
  return offset;
}

}  // namespace

Frames::Frames(const planner::WindowCall& call, const SortedRows& sorted, std::span<const SortColumn> order)
    : unit_(call.unit),
      key_(order.empty() ? SortColumn() : order[0]),
      start_(make_bound(call.start, false, sorted)),
      end_(make_bound(call.end, true, sorted)) {}

Frames::Bound Frames::make_bound(const planner::FrameBound& bound, bool is_end, const SortedRows& sorted) const {
  Bound result{bound.kind, is_end};
  if (bound.kind != BoundKind::Preceding && bound.kind != BoundKind::Following) return result;
  const Value offset = offset_of(bound);
  if (unit_ != Unit::Range) {
    result.shift = std::min<int64_t>(offset.as<int64_t>(), no_row) * (bound.kind == BoundKind::Preceding ? -1 : 1);
    return result;
  }

  const Vector& keys = sorted.rows.columns[key_.position];
  const expression::ColumnKey layout[] = {0};
  ExprPtr key = expression::make_column(layout[0], keys.type(), "");
  // A frame may reach past the ends of BIGINT, which is no error.
  if (key->type.is_integer() && offset.type().is_integer()) key = expression::make_cast(key, TypeId::HugeInt);
  const bool subtracts = (bound.kind == BoundKind::Preceding) != key_.descending;
  const ExprPtr limit = expression::make_call(subtracts ? "-" : "+", {key, expression::make_constant(offset)});
  const Type type = expression::common_type({key, limit}, "RANGE");
  result.limit.emplace(expression::make_cast(limit, type), layout);
  result.keys = expression::cast_vector(keys, type);
  return result;
}

Buffer<RowRange> Frames::of(const WindowRows& window_rows) const {
  const Buffer<uint32_t> starts = rows_at(start_, window_rows);
  const Buffer<uint32_t> ends = rows_at(end_, window_rows);
  Buffer<RowRange> frames(window_rows.size());
  for (size_t i = 0; i < frames.size(); ++i) frames[i] = {starts[i], std::max(starts[i], ends[i])};
  return frames;
}

Buffer<uint32_t> Frames::rows_at(const Bound& bound, const WindowRows& window_rows) const {
  Buffer<uint32_t> rows(window_rows.size());
  if (bound.kind == BoundKind::UnboundedPreceding) {
    for (size_t i = 0; i < rows.size(); ++i) rows[i] = window_rows.partition(i).first;
  } else if (bound.kind == BoundKind::UnboundedFollowing) {
    for (size_t i = 0; i < rows.size(); ++i) rows[i] = window_rows.partition(i).end;
  } else if (unit_ == Unit::Rows) {
    const int64_t shift = bound.shift + (bound.is_end ? 1 : 0);
    for (size_t i = 0; i < rows.size(); ++i) {
      const RowRange partition = window_rows.partition(i);
      rows[i] = static_cast<uint32_t>(std::clamp<int64_t>(window_rows.row(i) + shift, partition.first, partition.end));
    }
  } else if (bound.kind == BoundKind::CurrentRow) {
    for (size_t i = 0; i < rows.size(); ++i)
      rows[i] = bound.is_end ? window_rows.peers(i).end : window_rows.peers(i).first;
  } else if (unit_ == Unit::Groups) {
    count_peer_groups(bound, window_rows, rows);
  } else {
    with_physical_type(bound.keys.type(), [&]<typename T>() { search_keys<T>(bound, window_rows, rows); });
  }
  return rows;
}

void Frames::count_peer_groups(const Bound& bound, const WindowRows& window_rows, Buffer<uint32_t>& rows) {
  const Runs& peers = window_rows.peer_runs();
  const int64_t shift = bound.shift + (bound.is_end ? 1 : 0);
  int64_t first = 0;
  int64_t last = 0;
  for (size_t i = 0; i < rows.size(); ++i) {
    if (window_rows.enters_partition(i)) {
      first = peers.run_of(window_rows.partition(i).first);
      last = peers.run_of(window_rows.partition(i).end - 1);
    }
    const int64_t run = std::max(window_rows.peer_run(i) + shift, first);
    rows[i] = run > last ? window_rows.partition(i).end : peers.rows_of(run).first;
  }
}

// A NULL key has a NULL limit, and so the other NULLs for its frame.
template <typename T>
void Frames::search_keys(const Bound& bound, const WindowRows& window_rows, Buffer<uint32_t>& rows) const {
  const Vector limits = bound.limit->evaluate({{window_rows.batch().columns[key_.position]}, window_rows.size()});
  const int past_equal = bound.is_end ? 1 : 0;
  uint32_t row = 0;
  for (size_t i = 0; i < rows.size(); ++i) {
    const RowRange partition = window_rows.partition(i);
    const auto is_before = [&](uint32_t other) { return key_.compare<T>(bound.keys, other, limits, i) < past_equal; };
    if (i == 0) row = *std::ranges::partition_point(std::views::iota(partition.first, partition.end), is_before);
    row = std::max(row, partition.first);
    while (row < partition.end && is_before(row)) ++row;
    rows[i] = row;
  }
}

}  // namespace coppice::exec
