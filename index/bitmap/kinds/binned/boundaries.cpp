#include "index/bitmap/kinds/binned/boundaries.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <queue>
#include <set>
#include <utility>

#include "common/runtime/memory.h"
#include "index/bitmap/design/domain.h"

namespace coppice::index {
namespace {

// Limits the running time of the dynamic program to about a second.
constexpr size_t max_end_points = 2048;

// Takes the most recent queries first, because the end points of the older ones may exceed the limit.
std::map<Value, EndPoint> end_points_of(const Vector& sample, std::span<const ValueSet> queries) {
  const Value min = sample.value(0);
  const Value max = sample.value(sample.size() - 1);
  std::map<Value, EndPoint> points;
  for (size_t query = queries.size(); query-- > 0;) {
    for (const ValueRange& range : queries[query].ranges()) {
      for (const std::optional<Value>& end : {range.low, range.high}) {
        if (!end || !(min < *end) || max < *end || (points.size() == max_end_points && !points.contains(*end)))
          continue;
        points[*end].rows_below = static_cast<double>(count_below(sample, *end));
        points[*end].queries.push_back(query);
      }
    }
  }
  return points;
}

size_t count_at_most(const Vector& sample, const Value& value) {
  const std::optional<Value> next = successor_of(value);
  return next ? count_below(sample, *next) : sample.size();
}

// Each bin takes an equal share of the remaining rows, so a frequent value uses up only one bin.
void add_equi_depth_edges(const Vector& sample, size_t bins, std::set<Value>& edges) {
  for (size_t begin = 0; edges.size() < bins;) {
    const size_t depth = std::max<size_t>(1, (sample.size() - begin) / (bins - edges.size() + 1));
    if (begin + depth >= sample.size()) return;
    const Value value = sample.value(begin + depth);
    const size_t start_of_value = count_below(sample, value);
    if (start_of_value > begin) {
      begin = start_of_value;
      edges.insert(value);
    } else {
      begin = count_at_most(sample, value);
      if (begin == sample.size()) return;
      edges.insert(sample.type().physical() == Physical::Text ? sample.value(begin) : *successor_of(value));
    }
  }
}

void halve_deepest_bins(const Vector& sample, size_t bins, std::set<Value>& edges) {
  std::priority_queue<std::pair<size_t, size_t>> deepest;  // depth and start
  size_t end = sample.size();
  for (auto edge = edges.rbegin(); edge != edges.rend(); ++edge) {
    const size_t begin = count_below(sample, *edge);
    if (end > begin) deepest.emplace(end - begin, begin);
    end = begin;
  }
  while (edges.size() < bins && !deepest.empty()) {
    const auto [depth, begin] = deepest.top();
    deepest.pop();
    const Value middle = sample.value(begin + depth / 2);
    size_t split = count_below(sample, middle);
    if (split == begin) split = count_at_most(sample, middle);
    if (split == begin + depth) continue;
    edges.insert(sample.value(split));
    deepest.emplace(split - begin, begin);
    deepest.emplace(begin + depth - split, split);
  }
}

}  // namespace

// Place 0 is the start of the domain, place `i` is point `i - 1`, and the last place is the end of the domain.
std::vector<size_t> optimal_boundaries(std::span<const EndPoint> points, double rows, size_t bins) {
  const size_t end = points.size() + 1;
  bins = std::min(bins, end);
  const auto rows_below = [&](size_t place) {
    return place == 0 ? 0 : place == end ? rows : points[place - 1].rows_below;
  };
  size_t query_count = 0;
  for (const EndPoint& point : points) {
    for (const uint32_t query : point.queries) query_count = std::max<size_t>(query_count, query + 1);
  }
  // Calls `visit(start, candidates)` for each bin that ends at `stop`.
  std::vector<size_t> counted_in(query_count);
  size_t pass = 0;
  const auto for_each_bin = [&](size_t stop, const auto& visit) {
    ++pass;
    double queries = 0;
    for (size_t start = stop; start-- > 0;) {
      visit(start, queries * (rows_below(stop) - rows_below(start)));
      if (start == 0) return;
      for (const uint32_t query : points[start - 1].queries) queries += std::exchange(counted_in[query], pass) != pass;
    }
  };

  // For each place and number of bins, the fewest candidates that the range below that place can have.
  TrackedVector<double> fewest((end + 1) * (bins + 1), std::numeric_limits<double>::infinity());
  const auto at = [&](size_t place) { return &fewest[place * (bins + 1)]; };
  at(0)[0] = 0;
  for (size_t stop = 1; stop <= end; ++stop) {
    for_each_bin(stop, [&](size_t start, double candidates) {
      const double* before = at(start);
      double* after = at(stop) + 1;
      for (size_t k = 0, most = std::min(bins, start + 1); k < most; ++k)
        after[k] = std::min(after[k], before[k] + candidates);
    });
  }
  std::vector<size_t> edges;
  for (size_t stop = end, k = bins; k > 1; --k) {
    std::pair best{std::numeric_limits<double>::infinity(), stop};
    for_each_bin(stop, [&](size_t start, double candidates) {
      best = std::min(best, std::pair{at(start)[k - 1] + candidates, start});
    });
    stop = best.second;
    edges.push_back(stop - 1);
  }
  std::ranges::reverse(edges);
  return edges;
}

Vector choose_edges(const Vector& sample, std::span<const ValueSet> queries, size_t bins) {
  std::set<Value> edges{sample.value(0)};
  std::vector<Value> values;
  std::vector<EndPoint> points;
  for (auto& [value, point] : end_points_of(sample, queries)) {
    values.push_back(value);
    points.push_back(std::move(point));
  }
  if (points.empty()) {
    add_equi_depth_edges(sample, bins, edges);
  } else {
    for (const size_t point : optimal_boundaries(points, static_cast<double>(sample.size()), bins))
      edges.insert(values[point]);
    halve_deepest_bins(sample, bins, edges);
  }
  return Vector::of(sample.type(), std::vector(edges.begin(), edges.end()));
}

// A column costs `weight / bins` candidate checks, so each further bin goes to the column where it saves the most.
std::vector<uint32_t> allocate_bins(std::span<const ColumnDemand> columns, uint32_t total) {
  std::vector<double> weights;
  double survivors = 1;
  for (const ColumnDemand& column : columns) {
    weights.push_back(column.probability * survivors);
    survivors *= 1 - column.probability * (1 - column.selectivity);
  }
  std::vector<uint32_t> bins(columns.size(), 1);
  const auto gain = [&](size_t column) { return weights[column] / bins[column] / (bins[column] + 1); };
  for (size_t given = columns.size(); given < total; ++given) {
    size_t best = 0;
    for (size_t column = 1; column < columns.size(); ++column) best = gain(column) > gain(best) ? column : best;
    ++bins[best];
  }
  return bins;
}

}  // namespace coppice::index
