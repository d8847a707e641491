#include <algorithm>

#include "common/runtime/error.h"
#include "exec/window/functions.h"

namespace coppice::exec {
namespace {

template <typename Compute>
Vector for_each_row(const WindowRows& window_rows, Compute compute) {
  using T = decltype(compute(0));
  Vector result(std::is_same_v<T, double> ? TypeId::Double : TypeId::BigInt, window_rows.size());
  T* out = result.mutable_data<T>();
  for (size_t i = 0; i < window_rows.size(); ++i) out[i] = compute(i);
  return result;
}

Vector row_numbers(const WindowRows& window_rows) {
  return for_each_row(window_rows,
                      [&](size_t i) { return int64_t{window_rows.row(i) - window_rows.partition(i).first + 1}; });
}

Vector ranks(const WindowRows& window_rows) {
  return for_each_row(
      window_rows, [&](size_t i) { return int64_t{window_rows.peers(i).first - window_rows.partition(i).first + 1}; });
}

Vector dense_ranks(const WindowRows& window_rows) {
  uint32_t first_run = window_rows.peer_runs().run_of(window_rows.partition(0).first);
  return for_each_row(window_rows, [&](size_t i) {
    if (window_rows.row(i) == window_rows.partition(i).first) first_run = window_rows.peer_run(i);
    return int64_t{window_rows.peer_run(i) - first_run + 1};
  });
}

Vector percent_ranks(const WindowRows& window_rows) {
  return for_each_row(window_rows, [&](size_t i) {
    const RowRange partition = window_rows.partition(i);
    return static_cast<double>(window_rows.peers(i).first - partition.first) / std::max(partition.size() - 1, 1U);
  });
}

Vector cumulative_shares(const WindowRows& window_rows) {
  return for_each_row(window_rows, [&](size_t i) {
    const RowRange partition = window_rows.partition(i);
    return static_cast<double>(window_rows.peers(i).end - partition.first) / partition.size();
  });
}

/// The first buckets take one row more than the others.
Vector tiles(const WindowRows& window_rows, const Vector& buckets) {
  Vector result = for_each_row(window_rows, [&](size_t i) -> int64_t {
    if (buckets.is_null(i)) return 0;
    const int64_t count = buckets.data<int64_t>()[i];
    if (count <= 0) throw Error(sqlstate::invalid_ntile_argument, "the argument of ntile must be greater than zero");
    const RowRange partition = window_rows.partition(i);
    const int64_t place = window_rows.row(i) - partition.first;
    const int64_t size = partition.size() / count;
    const int64_t larger = partition.size() % count;
    return 1 + (place < larger * (size + 1) ? place / (size + 1) : (place - larger) / size);
  });
  result.share_nulls(buckets);
  return result;
}

}  // namespace

WindowFunction make_ranking(const planner::WindowCall& call, Layout layout) {
  using enum planner::WindowCall::Kind;
  switch (call.kind) {
    case RowNumber:
      return row_numbers;
    case Rank:
      return ranks;
    case DenseRank:
      return dense_ranks;
    case PercentRank:
      return percent_ranks;
    case CumeDist:
      return cumulative_shares;
    default:
      return [buckets = expression::Evaluator(call.arguments[0], layout)](const WindowRows& window_rows) {
        return tiles(window_rows, buckets.evaluate(window_rows.batch()));
      };
  }
}

}  // namespace coppice::exec
