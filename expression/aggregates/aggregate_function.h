#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "common/runtime/query_context.h"
#include "expression/tree/expr.h"

namespace coppice::expression {

// Everything that the engine knows of an aggregate. Dense, hashed and windowed aggregation, cubes and the tuner read
// these fields, and never ask which function they have. To add an aggregate, write one file like count.cpp and list it
// in registry.cpp.
//
// A *state* is a partial result that fits one column, and that can be merged with others of its kind. It is itself an
// aggregate function of at most one argument: avg(x) is finished from the states sum(x) and count(x). Cubes store
// states, so the name of a state and the meaning of its values must never change.

struct AggregateCall;
class Accumulator;

/// What is known of a function that serves as a state.
struct StateTraits {
  enum class Extreme : uint8_t { None, Least, Greatest };

  /// Whether rows can be taken out again exactly, by merging a state made with AggregateMode::RemovedRows. When all
  /// have been, the state is zero, or empty bytes.
  bool subtracts = false;
  /// Set if the state is the least or the greatest of its values. Removing any other value then leaves it as it is.
  Extreme extreme = Extreme::None;
  /// Whether the state of a value cast to a wider type is the state of that value, cast in turn.
  bool commutes_with_casts = false;
  /// The state of `count` rows that all have `value`, as an expression of those two. May be null.
  ExprPtr (*of_repeated_value)(const ExprPtr& value, const ExprPtr& count) = nullptr;
  /// The usual size of one stored value, for estimates.
  double stored_bytes = 5;
};

/// Returns the column that holds the named aggregate of `arguments`, in a grouping or in a window. The aggregate gets
/// the DISTINCT, FILTER and ORDER BY of the call that is being expanded.
using AggregateColumn = std::function<ExprPtr(std::string_view name, Exprs arguments)>;

struct AggregateFunction {
  enum class Ordering : uint8_t {
    Ignored,      ///< The order of the rows makes no difference.
    OfRows,       ///< The result follows the call's ORDER BY, or else the order of the input.
    WithinGroup,  ///< The first argument is the WITHIN GROUP key, and the others are constants.
  };

  std::string_view name;
  /// Converts the arguments and returns the result's type, or returns nothing if the function does not take them.
  std::optional<Type> (*bind)(Exprs& arguments) = nullptr;
  /// The accumulator must honour the call's mode.
  std::unique_ptr<Accumulator> (*make)(const AggregateCall& call, const QueryContext& context) = nullptr;
  /// The states from which a call with these arguments is finished. Null if the function needs all the rows.
  std::vector<AggregateCall> (*states)(const Exprs& arguments) = nullptr;
  /// Set if the function's own result serves as a state.
  std::optional<StateTraits> as_state;
  /// If set, it is tried first. It returns the call as an expression over other aggregates, or null for arguments that
  /// it does not handle. A function that has only this needs no `bind` and no `make`.
  ExprPtr (*expand)(const Exprs& arguments, const AggregateColumn& column_for) = nullptr;
  Ordering ordering = Ordering::Ignored;
  bool has_small_state = true;
  bool ignores_repeats = false;      ///< DISTINCT makes no difference.
  bool is_zero_for_no_rows = false;  ///< Other functions give NULL.
  bool is_internal = false;          ///< SQL cannot call it.
  std::string_view alias;
};

using AggregateFunctions = std::vector<AggregateFunction>;

/// For `bind`: whether there is one argument for each of `types`, and each converts to its type. It converts them.
bool convert_arguments(Exprs& arguments, std::initializer_list<Type> types);

/// Returns null if no function, internal or not, has that name or alias.
const AggregateFunction* find_aggregate(std::string_view name);

}  // namespace coppice::expression
