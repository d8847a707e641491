#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/types/value_set.h"
#include "common/vectors/vector.h"

// Chooses the edges of bins, and the number of bins for each column (Rotem, Stockinger and Wu). A query needs a
// candidate check on the rows of every bin that contains one of its end points.
namespace coppice::index {

/// An end point of some queries' ranges, and so a candidate for an edge.
struct EndPoint {
  double rows_below = 0;
  std::vector<uint32_t> queries;  ///< the queries that start or end here, each listed once
};

/// Chooses at most `bins - 1` of `points` as edges, so that the queries together have the fewest candidates to check,
/// and returns their positions. `points` must be ascending. Uses dynamic programming, in O(bins * points^2) time.
std::vector<size_t> optimal_boundaries(std::span<const EndPoint> points, double rows, size_t bins);

/// Returns the lower edges of at most `bins` bins over `sample`, which must be sorted and not empty. The edges are
/// optimal for `queries`, and any bins left over are used to split the bins with the most rows. With no queries the
/// bins are equi-depth.
Vector choose_edges(const Vector& sample, std::span<const ValueSet> queries, size_t bins);

struct ColumnDemand {
  double probability = 1;  ///< the probability that a query has a condition on the column
  double selectivity = 1;  ///< the fraction of rows that such a condition keeps
};

/// Divides `total` bins among the columns by the paper's equation 11. `columns` must be in the order in which their
/// candidates are checked. Each gets at least one bin, so `total` must be at least the number of columns.
std::vector<uint32_t> allocate_bins(std::span<const ColumnDemand> columns, uint32_t total);

}  // namespace coppice::index
