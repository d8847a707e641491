#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/types/value_set.h"
#include "common/vectors/vector.h"

// Where bins' edges lie, and how many bins each column gets (Rotem, Stockinger and Wu). A query must check the rows of
// every bin that one of its end points falls inside.
namespace coppice::index {

/// A place where an edge could lie.
struct EndPoint {
  double rows_below = 0;
  std::vector<uint32_t> queries;  ///< those that start or end here, each once
};

/// The positions in `points`, which ascend, of at most `bins - 1` edges that leave the fewest candidates to check over
/// all queries. Dynamic programming, in O(bins * points^2).
std::vector<size_t> optimal_boundaries(std::span<const EndPoint> points, double rows, size_t bins);

/// The lower edges of at most `bins` bins over `sample`, which is sorted and not empty. They are optimal for `queries`,
/// and bins that those leave unused halve the deepest. With no query they are equi-depth.
Vector choose_edges(const Vector& sample, std::span<const ValueSet> queries, size_t bins);

struct ColumnDemand {
  double probability = 1;  ///< that a query has a condition on the column
  double selectivity = 1;  ///< the share of rows that such a condition keeps
};

/// The paper's equation 11, for columns in the order in which their candidates are checked. The counts are at least 1,
/// and add up to `total`, which is at least the number of columns.
std::vector<uint32_t> allocate_bins(std::span<const ColumnDemand> columns, uint32_t total);

}  // namespace coppice::index
