#include "index/cube/build/states.h"

#include <algorithm>
#include <numeric>

#include "algorithms/hyperloglog.h"
#include "common/runtime/error.h"
#include "common/types/ordering.h"
#include "common/vectors/vector_builder.h"

namespace coppice::index::cube {
namespace {

template <typename T>
Vector add_up(const Vector& values, const Ranking& groups) {
  Vector result(values.type(), groups.examples.size());
  T* totals = result.mutable_data<T>();
  std::fill_n(totals, result.size(), T{});
  const T* data = values.data<T>();
  bool overflowed = false;
  for (size_t cell = 0; cell < values.size(); ++cell) {
    if (values.is_null(cell)) continue;
    T& total = totals[groups.ranks[cell]];
    if constexpr (std::is_same_v<T, Int128>) {
      overflowed |= __builtin_add_overflow(total, data[cell], &total);
    } else {
      total += data[cell];
    }
  }
  if (overflowed) throw Error(sqlstate::numeric_out_of_range, "a sum is out of range for {}", values.type().name());
  return result;
}

template <typename T>
Vector combine_sums(const Vector& sums, const Vector& combined_counts, const Ranking& groups) {
  Vector result = add_up<T>(sums, groups);
  for (size_t group = 0; group < result.size(); ++group) {
    if (combined_counts.data<int64_t>()[group] == 0 && result.data<T>()[group] == 0) result.mutable_nulls()[group] = 1;
  }
  return result;
}

Vector combine_extremes(const Vector& values, bool least, const Ranking& groups) {
  Codes best = groups.examples;
  with_physical_type(values.type(), [&]<typename T>() {
    const T* data = values.data<T>();
    for (uint32_t cell = 0; cell < values.size(); ++cell) {
      if (values.is_null(cell)) continue;
      uint32_t& holder = best[groups.ranks[cell]];
      if (values.is_null(holder) || (three_way(data[cell], data[holder]) < 0) == least) holder = cell;
    }
  });
  return values.gather(best);
}

/// Each cell adds its own deviations, and its count times the squared distance of its mean from the group's.
Vector combine_deviations(const State& state, const Vector& deviations, const Batch& cells, const Batch& combined,
                          const Ranking& groups) {
  const auto count = [&](const Batch& batch, size_t row) {
    return static_cast<double>(batch.columns[state.count].data<int64_t>()[row]);
  };
  const auto mean = [&](const Batch& batch, size_t row) {
    return batch.columns[state.sum].data<double>()[row] / count(batch, row);
  };
  Vector result = add_up<double>(deviations, groups);
  for (size_t cell = 0; cell < cells.rows; ++cell) {
    if (count(cells, cell) == 0) continue;
    const uint32_t group = groups.ranks[cell];
    const double distance = mean(cells, cell) - mean(combined, group);
    result.mutable_data<double>()[group] += count(cells, cell) * distance * distance;
  }
  return result;
}

/// It goes group by group, since a sketch in memory can take 16 KB.
Vector combine_sketches(const Vector& sketches, const Ranking& groups) {
  Codes ends(groups.examples.size());
  for (const uint32_t group : groups.ranks) ++ends[group];
  std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0U);
  Codes cells(sketches.size());
  for (uint32_t cell = 0; cell < sketches.size(); ++cell) cells[ends[groups.ranks[cell]]++] = cell;

  VectorBuilder result(sketches.type(), ends.size());
  uint32_t begin = 0;
  for (const uint32_t end : ends) {
    if (end == begin + 1) {
      result.append_row(sketches, cells[begin++]);
      continue;
    }
    HyperLogLog merged;
    for (; begin < end; ++begin) {
      if (!sketches.is_null(cells[begin])) merged.merge_serialized(sketches.data<std::string_view>()[cells[begin]]);
    }
    result.append<std::string_view>(merged.serialize());
  }
  return result.finish();
}

Vector combine_state(const State& state, const Vector& values, const Batch& cells, const Batch& combined,
                     const Ranking& groups) {
  switch (state.kind) {
    case StateKind::Rows:
    case StateKind::Count:
      return add_up<int64_t>(values, groups);
    case StateKind::Sum:
      return state.subtracts() ? combine_sums<Int128>(values, combined.columns[state.count], groups)
                               : combine_sums<double>(values, combined.columns[state.count], groups);
    case StateKind::Min:
    case StateKind::Max:
      return combine_extremes(values, state.kind == StateKind::Min, groups);
    case StateKind::Deviations:
      return combine_deviations(state, values, cells, combined, groups);
    case StateKind::Sketch:
      break;
  }
  return combine_sketches(values, groups);
}

}  // namespace

Batch combine_states(const std::vector<State>& states, const Batch& cells, const Ranking& groups) {
  Batch combined{{}, groups.examples.size()};
  for (size_t i = 0; i < states.size(); ++i) {
    combined.columns.push_back(combine_state(states[i], cells.columns[i], cells, combined, groups));
  }
  return combined;
}

bool is_cancelled(const std::vector<State>& states, const Batch& cells, size_t cell) {
  for (size_t i = 0; i < states.size(); ++i) {
    const Vector& column = cells.columns[i];
    const bool is_count = states[i].kind == StateKind::Rows || states[i].kind == StateKind::Count;
    if (is_count ? column.data<int64_t>()[cell] != 0 : !column.is_null(cell)) return false;
  }
  return true;
}

}  // namespace coppice::index::cube
