#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/runtime/error.h"
#include "parser/ast.h"
#include "planner/binder/bind_options.h"
#include "planner/binder/bound_statement.h"

namespace coppice::planner::binder {

namespace ast = parser::ast;

/// The most columns that a table, a result or a GROUP BY may have.
inline constexpr size_t max_columns = 4096;

/// The greatest depth of a plan, in joins, subqueries, windows and set operations.
inline constexpr size_t max_plan_depth = 500;

/// The slot of the Parameter that stands for the time at which the statement runs.
inline constexpr uint32_t now_slot = UINT32_MAX;

/// The columns of one use of a table that has a primary key.
struct KeyedTable {
  ColumnKey first = 0;
  ColumnKey last = 0;
  std::vector<ColumnKey> primary_key;
};

/// The state that is shared while one statement is bound.
class Binder {
 public:
  /// The text that is being bound: the statement, or a view that it uses.
  struct Source {
    std::span<const Value> literals;
    bool takes_parameters = false;
    bool is_view = false;

    /// Set only while a statement is described, when its parameters have types but no values. For each slot it has the
    /// n of `$n`, or 0 for a literal.
    std::span<const uint32_t> parameter_numbers;
  };

  Binder(const storage::Snapshot& catalog, std::span<const SystemTable> known_system_tables, size_t tokens);

  ColumnKey new_key() { return next_key_++; }
  ExprPtr new_column(Type type, std::string name);

  /// Returns the value of a literal, and records that the plan depends on that value.
  const Value& fixed_literal(uint32_t slot);

  /// Counts the nodes of the bound statement, which views, WITH and aliases can make exponential in the length of its
  /// text. Throws `statement_too_complex` if there are too many.
  void charge(size_t nodes);
  void charge(const expression::Expr& expr, size_t depth = 0);
  size_t charged() const { return nodes_; }

  const storage::Snapshot& snapshot;
  std::span<const SystemTable> system_tables;
  BindOptions options;
  Source source;
  bool may_fail_needlessly = false;  ///< see Binding
  size_t nesting = 0;
  std::vector<uint32_t> fixed_slots;
  std::vector<std::string> named_relations;  ///< the tables and views that the statement itself names
  std::vector<KeyedTable> keyed_tables;

 private:
  ColumnKey next_key_ = 1;
  size_t nodes_ = 0;
  size_t most_nodes_;
};

/// Runs `action`, and gives `position` to an error that has none.
template <typename Action>
auto at_position(Position position, Action action) {
  try {
    return action();
  } catch (const Error& error) {
    throw error.at(position);
  }
}

/// These throw if a limit above is exceeded.
void check_column_count(size_t count);
void check_plan_depth(size_t depth);

bool has_name(std::span<const std::string> names, std::string_view name);

}  // namespace coppice::planner::binder
