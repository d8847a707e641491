#pragma once

#include <mutex>
#include <optional>

#include "exec/join/matcher.h"

namespace coppice::exec {

/// Computes the mark of a Mark join. Many threads may mark at once.
///
/// The mark is true where some match passes the test, else NULL where the test is NULL for some match. Only the first
/// search can hash on the test. But a comparison is NULL only where an operand is, so the second search needs just the
/// right rows with a NULL operand, and for the left rows that have one, all the right rows.
class Marker {
 public:
  /// The node must outlive this object.
  Marker(const planner::PhysicalJoinNode& node, Sides sides, Batch right, const QueryContext& context);

  Vector mark(const Batch& left) const;

 private:
  const Matcher& all_unknown() const;

  const QueryContext& context_;
  Sides sides_;
  Matcher passing_;
  const planner::JoinMethod& unknown_;
  std::optional<expression::Evaluator> left_may_be_unknown_;
  std::optional<Matcher> unknown_by_right_;
  mutable std::mutex mutex_;  // guards the making of all_unknown_
  mutable std::optional<Matcher> all_unknown_;
};

}  // namespace coppice::exec
