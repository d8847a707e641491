#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "expression/tree/expr.h"

namespace coppice::index {

/// The comparisons with constants in a table's latest queries. They guide the design of indexes and the choice of
/// pinned cuts. The workload record keeps one of these for each table.
class RecentConditions {
 public:
  /// Adds the conditions of one read of a star.
  void add(const expression::Exprs& conditions);

  /// Returns the total number of queries added, including those that have since been dropped.
  uint64_t added() const { return added_; }

  struct Demand {
    std::vector<ValueSet> sets;  ///< oldest first
    double probability = 0;      ///< the probability that a query has a condition on the key
  };

  /// Returns the conditions on `key` in the `latest` queries. IS NULL and IS NOT NULL are left out, since every design
  /// answers them equally well.
  Demand demand_for(const expression::Expr& key, size_t latest = capacity) const;

 private:
  static constexpr size_t capacity = 1024;

  std::deque<expression::Exprs> queries_;  // the InSet conditions of each query
  uint64_t added_ = 0;
};

}  // namespace coppice::index
