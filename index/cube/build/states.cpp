#include "index/cube/build/states.h"

#include <algorithm>
#include <numeric>

#include "common/vectors/buffer.h"
#include "expression/aggregates/accumulator.h"
#include "expression/tree/build.h"

namespace coppice::index::cube {
namespace {

Vector merge_groups(const expression::AggregateCall& merge, const Vector& values, Rows groups, size_t group_count,
                    const QueryContext& context) {
  const auto accumulator = make_accumulator(merge, context);
  accumulator->grow(group_count);
  accumulator->add(groups, {&values, 1});
  return accumulator->finish(0, group_count);
}

/// Merges only a few groups at a time, for states that are large in memory, such as a 16 kB sketch.
Vector merge_in_steps(const expression::AggregateCall& merge, const Vector& values, const Ranking& groups,
                      const QueryContext& context) {
  constexpr uint32_t groups_a_step = 256;
  Codes ends(groups.examples.size() / groups_a_step + 1);
  for (const uint32_t group : groups.ranks) ++ends[group / groups_a_step];
  std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0U);
  Codes cells(values.size());
  for (uint32_t cell = 0; cell < values.size(); ++cell) cells[ends[groups.ranks[cell] / groups_a_step]++] = cell;

  std::vector<Vector> parts;
  for (size_t step = 0, begin = 0; step < ends.size(); begin = ends[step++]) {
    context.check();
    const Rows own = Rows(cells).subspan(begin, ends[step] - begin);
    Codes own_groups = gather(groups.ranks, own);
    for (uint32_t& group : own_groups) group %= groups_a_step;
    const size_t count = std::min<size_t>(groups_a_step, groups.examples.size() - step * groups_a_step);
    parts.push_back(merge_groups(merge, values.gather(own), own_groups, count, context));
  }
  return concatenate(values.type(), parts);
}

/// Sets a state to NULL in the cells where its count is zero.
void clear_empty(Vector& state, const Vector& counts) {
  with_physical_type(state.type(), [&]<typename T>() {
    for (size_t cell = 0; cell < state.size(); ++cell) {
      if (counts.data<int64_t>()[cell] == 0 && state.data<T>()[cell] == T{}) state.mutable_nulls()[cell] = 1;
    }
  });
}

}  // namespace

Batch combine_states(const std::vector<State>& states, const Batch& cells, const Ranking& groups,
                     const QueryContext& context) {
  Batch combined{{}, groups.examples.size()};
  for (size_t i = 0; i < states.size(); ++i) {
    const Vector& values = cells.columns[i];
    const auto merge = merge_states(states[i].call, {expression::make_column(0, values.type(), "")});
    Vector column = combined.rows == cells.rows ? values.gather(groups.examples)
                    : has_small_state(merge)    ? merge_groups(merge, values, groups.ranks, combined.rows, context)
                                                : merge_in_steps(merge, values, groups, context);
    if (states[i].count != 0) clear_empty(column, combined.columns[states[i].count]);
    combined.columns.push_back(std::move(column));
  }
  return combined;
}

bool cancels_out(const std::vector<State>& states, const Batch& cells, size_t cell) {
  for (size_t i = 0; i < states.size(); ++i) {
    const Vector& column = cells.columns[i];
    if (states[i].is_count() ? column.data<int64_t>()[cell] != 0 : !column.is_null(cell)) return false;
  }
  return true;
}

}  // namespace coppice::index::cube
