#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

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
  Matcher(const expression::Exprs& conditions, const Sides& sides, Batch right, const QueryContext& context);

  /// The right rows, in the order that `Pairs` count them.
  const Batch& right() const { return right_; }

  /// Calls `take` with about a batch of matches at a time. Stops and returns false when that does.
  bool for_each_match(const Batch& left, const std::function<bool(const Pairs&)>& take) const;

  /// A byte for each left row, 1 where it has a match.
  Buffer<uint8_t> has_match(const Batch& left) const;

 private:
  Buffer<RowRange> candidates(const Batch& left) const;
  bool check_candidates(const Batch& left, Rows rows, std::span<const RowRange> ranges,
                        const std::function<bool(const Pairs&)>& take) const;
  void keep_matches(const Batch& left, Pairs& pairs) const;

  const QueryContext& context_;
  Batch right_;
  std::unique_ptr<JoinIndex> index_;
  std::optional<expression::Evaluator> check_;  // reads `checked_left_`, then `checked_right_`
  std::vector<size_t> checked_left_;
  std::vector<size_t> checked_right_;
};

}  // namespace coppice::exec
