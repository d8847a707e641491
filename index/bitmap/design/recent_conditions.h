#pragma once

#include <cstdint>
#include <deque>
#include <mutex>
#include <vector>

#include "expression/tree/expr.h"
#include "storage/catalog/table.h"

namespace coppice::index {

/// The comparisons with constants in a table's latest queries, from which its indexes are designed and its cuts are
/// pinned. It starts empty with the server. Any thread may use it.
class Workload {
 public:
  /// It lives as long as any version of the table.
  static const Workload& of(const storage::Table& table);

  /// The conditions of one read of a star.
  void record(const expression::Exprs& conditions) const;

  /// How many queries have ever been recorded.
  uint64_t recorded() const;
  static size_t bytes() { return 0; }

  struct Demand {
    std::vector<ValueSet> sets;  ///< the oldest first
    double probability = 0;      ///< that a query asks of the key
  };

  /// What the `latest` queries have asked of `key`. Tests for NULL alone are left out, since no design changes them.
  Demand demand_for(const expression::Expr& key, size_t latest = capacity) const;

 private:
  static constexpr size_t capacity = 1024;

  mutable std::mutex mutex_;
  mutable std::deque<expression::Exprs> queries_;  // the InSet leaves of each
  mutable uint64_t recorded_ = 0;
};

}  // namespace coppice::index
