// Rotem, Stockinger and Wu, figures 6 and 8 and table 2. Their data is not public, so ours imitates its shapes: heavy
// tails with uniformly placed queries, and peaks with queries near the middle.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "bench/bitmaps/experiments.h"
#include "index/bitmap/design/domain.h"
#include "index/bitmap/kinds/binned/boundaries.h"

namespace coppice::bench {
namespace {

using namespace index;

constexpr size_t column_rows = 50'000;
constexpr size_t fitted_queries = 1000;
constexpr size_t measured_queries = 200;

enum class Shape : uint8_t { Tail, Peak };

/// The bins are fitted to the first `fitted_queries` ranges. The other ranges measure queries that were not foreseen.
struct Column {
  Column(Shape shape, Generator& generator) : values(TypeId::Double, column_rows) {
    std::normal_distribution<double> normal;
    std::uniform_real_distribution<double> uniform(0, 1000);
    for (size_t row = 0; row < column_rows; ++row) {
      const double drawn = normal(generator);
      values.mutable_data<double>()[row] = shape == Shape::Tail ? std::fmod(std::exp(3 + 2 * drawn), 1000) : drawn;
    }
    for (size_t query = 0; query < fitted_queries + measured_queries; ++query) {
      std::array<double, 2> ends;
      for (double& end : ends) end = shape == Shape::Tail ? uniform(generator) : normal(generator) / 10;
      std::ranges::sort(ends);
      ranges.emplace_back(TypeId::Double, std::vector<ValueRange>{{Value::real(ends[0]), Value::real(ends[1])}}, false);
    }
  }

  Vector values;
  std::vector<ValueSet> ranges;
};

enum class Edges : uint8_t { EquiDepth, Optimal };

Domain bins_of(const Column& column, Edges edges, size_t count) {
  const Vector sorted = sorted_values(column.values, Repeats::Keep);
  const auto workload = std::span(column.ranges).first(edges == Edges::Optimal ? fitted_queries : 0);
  return Domain::of_bins(choose_edges(sorted, workload, count), sorted.value(column_rows - 1));
}

struct Binned {
  Binned(const Column& source, Edges edges, size_t count)
      : column(&source), domain(bins_of(source, edges, count)), buckets(Locator(domain).locate(source.values)) {}

  const Column* column;
  Domain domain;
  TrackedVector<uint32_t> buckets;
};

// All bitmaps are combined first, and then each column checks its candidates among the remaining rows.
size_t candidates_checked(const std::vector<const Binned*>& asked, size_t query) {
  std::vector<uint32_t> left(column_rows);
  std::iota(left.begin(), left.end(), 0);
  for (const Binned* binned : asked) {
    const BucketSet possible = binned->domain.match(binned->column->ranges[query]).possible;
    std::erase_if(left, [&](uint32_t row) { return !has_bucket(possible, binned->buckets[row]); });
  }
  size_t checked = 0;
  for (const Binned* binned : asked) {
    const ValueSet& range = binned->column->ranges[query];
    const BucketSet candidates = binned->domain.match(range).candidates;
    std::erase_if(left, [&](uint32_t row) {
      if (!has_bucket(candidates, binned->buckets[row])) return false;
      ++checked;
      return !range.contains(binned->column->values.value(row));
    });
  }
  return checked;
}

// Each column appears in a query with its own probability.
double candidates_checked(const std::vector<Binned>& columns, std::span<const double> probabilities,
                          size_t first_query) {
  Generator generator(3);
  size_t checked = 0;
  for (size_t query = first_query; query < first_query + measured_queries; ++query) {
    std::vector<const Binned*> asked;
    for (size_t i = 0; i < probabilities.size(); ++i) {
      if (std::bernoulli_distribution(probabilities[i])(generator)) asked.push_back(&columns[i]);
    }
    checked += candidates_checked(asked, query);
  }
  return static_cast<double>(checked);
}

void compare_on(Shape shape) {
  Generator generator(4);
  constexpr std::array probabilities{0.8, 0.7, 0.2, 0.1};
  std::vector<Column> columns;
  std::vector<ColumnDemand> demands;
  for (const double probability : probabilities) {
    const Column& column = columns.emplace_back(shape, generator);
    const Vector sorted = sorted_values(column.values, Repeats::Keep);
    double members = 0;
    for (const ValueSet& range : column.ranges) {
      for (const auto& [first, last] : range.positions_in(sorted)) members += last - first + 1;
    }
    demands.push_back({probability, members / column.ranges.size() / column_rows});
  }
  const std::vector<uint32_t> shares = allocate_bins(demands, 400);
  std::vector<Binned> equal;
  std::vector<Binned> optimal;
  std::vector<Binned> shared;
  for (size_t i = 0; i < columns.size(); ++i) {
    equal.emplace_back(columns[i], Edges::EquiDepth, 100);
    optimal.emplace_back(columns[i], Edges::Optimal, 100);
    shared.emplace_back(columns[i], Edges::Optimal, shares[i]);
  }
  for (const size_t first : {size_t{0}, fitted_queries}) {
    fmt::print("| {} | {} |", shape == Shape::Tail ? "heavy tail" : "peak", first == 0 ? "recorded" : "new");
    for (std::vector<double> always{1}; always.size() <= columns.size(); always.push_back(1))
      fmt::print(" {:.1f}x |", candidates_checked(equal, always, first) / candidates_checked(optimal, always, first));
    const double left =
        candidates_checked(shared, probabilities, first) / candidates_checked(optimal, probabilities, first);
    fmt::print(" {:.0f}% |\n", 100 * (1 - left));
  }
}

}  // namespace

void compare_bins() {
  fmt::print(
      "Fewer candidates with 100 optimal bins a column than with equi-depth\n\n"
      "| data | queries | 1 column | 2 | 3 | 4 | fewer again with 400 bins shared |\n|---|---|---|---|---|---|---|\n");
  compare_on(Shape::Tail);
  compare_on(Shape::Peak);
}

}  // namespace coppice::bench
