#pragma once

#include <optional>
#include <vector>

#include "exec/join/marker.h"
#include "exec/join/matcher.h"
#include "exec/stream.h"

namespace coppice::exec {

/// A join of any kind whose right rows are known. Many threads may join left rows at once.
class Joiner {
 public:
  /// The node must outlive this object.
  Joiner(const planner::PhysicalJoinNode& node, const Sides& sides, Batch right, const QueryContext& context);

  /// Yields what the node makes of these left rows, in their order.
  Generator<Batch> join(const Batch& left);
  /// For a Right or Full join, once all the left rows have been joined: the right rows that had no match. This object
  /// must outlive the stream.
  StreamPtr unmatched_right_rows(std::vector<Type> left_types) const;

 private:
  Batch mark_or_filter(const Batch& left) const;
  Generator<Batch> join_every_left_row(const Batch& left);
  Batch combine(const Batch& left, const Pairs& pairs) const;
  void note_matched(Rows right_rows);

  planner::JoinKind kind_;
  const QueryContext& context_;
  std::vector<size_t> equal_columns_;  // for each right column, a left column to copy in its place, or SIZE_MAX
  std::optional<Matcher> matcher_;
  std::optional<Marker> marker_;
  Buffer<uint8_t> matched_;  // for each right row, if those without a match are yielded
};

}  // namespace coppice::exec
