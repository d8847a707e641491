#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "expression/aggregates/aggregate_function.h"

namespace coppice::expression {

struct SortKey {
  ExprPtr expr;
  bool descending = false;
  bool nulls_first = false;
};

enum class AggregateMode : uint8_t {
  Rows,         ///< The arguments are values of rows, as in SQL.
  States,       ///< The arguments are the function's states, each of which stands for several rows.
  RemovedRows,  ///< As Rows, but the result is negated, so that it cancels those rows. Only for a state that subtracts.
};

struct AggregateCall {
  const AggregateFunction* function = nullptr;
  Type type;
  Exprs arguments;
  bool distinct = false;
  ExprPtr filter;  ///< may be null
  std::vector<SortKey> order;
  AggregateMode mode = AggregateMode::Rows;
};

/// Returns the aggregate that SQL calls `name`, in any letter case, or null if there is none.
const AggregateFunction* aggregate_named(std::string_view name);
/// All the names that SQL may call.
std::vector<std::string_view> aggregate_names();

/// Checks and converts the arguments, and sets the result's type. `name` may also be that of an internal function.
/// Throws `undefined_function` if there is no such aggregate for these arguments.
AggregateCall make_aggregate(std::string_view name, Exprs arguments);

/// The states from which `call` can be finished, each with the call's FILTER. Empty if its value for a total does not
/// follow from anything smaller than the rows, as for a median or a count(DISTINCT).
std::vector<AggregateCall> states_of(const AggregateCall& call);
/// The call that computes `call` from `states`, which has a column for each of states_of(call).
AggregateCall merge_states(const AggregateCall& call, Exprs states);

/// Whether the call is count(*), perhaps with a FILTER.
bool counts_rows(const AggregateCall& call);
/// Whether the call says DISTINCT, and that can change its result.
bool needs_distinct_inputs(const AggregateCall& call);
/// Whether a group takes the same memory, and so a merge the same time, however many rows it has seen.
bool has_small_state(const AggregateCall& call);
/// Whether the result shows the order in which the rows arrive, if only among those that tie in its ORDER BY.
bool depends_on_input_order(const AggregateCall& call);

bool same_aggregate(const AggregateCall& a, const AggregateCall& b);
std::string to_sql(const AggregateCall& call);

}  // namespace coppice::expression
