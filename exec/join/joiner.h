#pragma once

#include <atomic>
#include <optional>
#include <span>
#include <vector>

#include "exec/join/marker.h"
#include "exec/join/matcher.h"
#include "planner/plan/logical_plan.h"

namespace coppice::exec {

/// A join of any kind whose right rows are known. It consumes the left rows and passes on what the node yields, in
/// their order.
class Joiner final : public Sink {
 public:
  Joiner(const planner::JoinNode& node, const Sides& sides, Batch right, Sink& sink, const QueryContext& context);

  bool is_parallel() const override { return sink_.is_parallel(); }
  bool consume(size_t worker, const Batch& left) override;

  /// Ends the left rows. A Right or Full join then yields the right rows that had no match.
  void finish(std::span<const Type> left_types);

 private:
  bool yield_marked(size_t worker, const Batch& left);
  bool yield_filtered(size_t worker, const Batch& left);
  bool yield_matches(size_t worker, const Batch& left);
  bool yield_every_left_row(size_t worker, const Batch& left);
  bool yield_pairs(size_t worker, const Batch& left, const Pairs& pairs);
  void note_matched(Rows right_rows);

  planner::JoinKind kind_;
  Sink& sink_;
  const QueryContext& context_;
  std::vector<size_t> twins_;  // for each right column, a left column to copy in its place
  std::optional<Matcher> matcher_;
  std::optional<Marker> marker_;
  Buffer<uint8_t> matched_;  // for each right row, where those without a match are yielded
  std::atomic<bool> wanted_{true};
};

}  // namespace coppice::exec
