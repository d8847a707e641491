#pragma once

#include <optional>

#include "exec/window/sorted_rows.h"
#include "expression/evaluation/evaluator.h"
#include "planner/plan/nodes.h"

namespace coppice::exec {

/// Finds the frames of one window call. Many threads may use it at once.
class Frames {
 public:
  /// `order` has the window's sort columns. Throws where an offset is NULL or negative.
  Frames(const planner::WindowCall& call, const SortedRows& sorted, std::span<const SortColumn> order);

  /// Each row's frame. Neither end ever moves back.
  Buffer<RowRange> of(const WindowRows& window_rows) const;

 private:
  struct Bound {
    planner::FrameBound::Kind kind = planner::FrameBound::Kind::CurrentRow;
    bool is_end = false;
    int64_t shift = 0;  ///< in rows or peer groups, negative for those before

    // In a RANGE frame with an offset: the key at which the frame ends, and the keys as that type.
    std::optional<expression::Evaluator> limit;
    Vector keys;
  };

  Bound make_bound(const planner::FrameBound& bound, bool is_end, const SortedRows& sorted) const;
  Buffer<uint32_t> rows_at(const Bound& bound, const WindowRows& window_rows) const;
  static void count_peer_groups(const Bound& bound, const WindowRows& window_rows, Buffer<uint32_t>& rows);

  template <typename T>
  void search_keys(const Bound& bound, const WindowRows& window_rows, Buffer<uint32_t>& rows) const;

  planner::WindowCall::Unit unit_;
  SortColumn key_;
  Bound start_;
  Bound end_;
};

}  // namespace coppice::exec
