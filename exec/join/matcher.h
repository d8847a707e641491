#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "common/runtime/generator.h"
#include "exec/join/join_index.h"
#include "expression/evaluation/evaluator.h"

namespace coppice::exec {

/// Row numbers of the two sides, in ascending order of the left.
struct Pairs {
  Buffer<uint32_t> left;
  Buffer<uint32_t> right;
};

/// Holds a join's right rows, and finds those that meet all its conditions with a left row. An index gives candidates,
/// and the conditions that it does not settle are evaluated on batches of pairs. Many threads may match at once.
class Matcher {
 public:
  Matcher(const planner::JoinMethod& method, const Sides& sides, Batch right, const QueryContext& context);

  /// The right rows, in the order that `Pairs` count them.
  const Batch& right() const { return right_; }

  /// Yields about a batch of matches at a time. Each is valid until the next is asked for.
  Generator<const Pairs*> matches(const Batch& left) const;

  /// A byte for each left row, 1 where it has a match.
  Buffer<uint8_t> has_match(const Batch& left) const;

 private:
  Buffer<RowRange> candidates(const Batch& left) const;
  Generator<const Pairs*> check_candidates(const Batch& left, Buffer<uint32_t> rows, Buffer<RowRange> ranges) const;
  void keep_matches(const Batch& left, Pairs& pairs) const;

  const QueryContext& context_;
  Batch right_;
  std::unique_ptr<JoinIndex> index_;
  std::optional<expression::Evaluator> check_;  // reads `checked_left_`, then `checked_right_`
  std::vector<size_t> checked_left_;
  std::vector<size_t> checked_right_;
};

}  // namespace coppice::exec
