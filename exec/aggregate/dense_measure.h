#pragma once

#include <cstddef>
#include <cstdint>

#include "common/runtime/memory.h"
#include "expression/aggregates/aggregate.h"

namespace coppice::exec {

/// The running aggregates of one argument, for each cell of a dense array. Each worker has its own.
class DenseMeasure {
 public:
  static bool supports(const expression::AggregateCall& call);

  explicit DenseMeasure(Type argument) : type_(argument) {}

  /// Call for each aggregate of this argument, before `start`.
  void serve(expression::AggregateKind kind);
  void start(size_t cells);

  /// `cells` gives each value's, and is null where there is only one.
  void add(const Vector& values, const uint32_t* cells);
  void merge(const DenseMeasure& other);

  /// The aggregate at `cells`. `row_counts` has the rows of every cell.
  Vector result(const expression::AggregateCall& call, Rows cells, const uint64_t* row_counts) const;

 private:
  template <typename T>
  void add_values(const Vector& values, const uint32_t* cells);
  Vector averages(Rows cells, const Vector& counts) const;

  Type type_;
  size_t cells_ = 0;
  bool wants_sum_ = false;
  bool wants_min_ = false;
  bool wants_max_ = false;
  TrackedVector<uint64_t> null_counts_;  ///< empty until a NULL is seen
  Vector sums_;
  Vector least_;  ///< in the argument's form, but doubles as their ordinals
  Vector greatest_;
};

}  // namespace coppice::exec
