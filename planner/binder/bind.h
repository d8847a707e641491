#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "parser/scanned_statement.h"
#include "planner/binder/bind_options.h"
#include "planner/binder/bound_statement.h"

namespace coppice::planner {

/// How to bind the literals whose values do not affect the plan.
enum class Literals : uint8_t {
  Constants,
  Parameters,  ///< so that the result serves every statement of the same shape
};

/// A bound statement that may still have Parameter expressions, for its literals and for now().
struct Binding {
  BoundStatement statement;

  /// The slots of the literals whose values the binder looked at, in ascending order. The binding is valid only for a
  /// statement that has the same values in those slots.
  std::vector<uint32_t> fixed_slots;

  /// Whether BindOptions::is_cautious would change the plan. If so, a statement that fails on a value must be run again
  /// with that option.
  bool may_fail_needlessly = false;
  size_t nodes = 0;  ///< about how many expressions and columns it holds
};

/// Parses and binds. Errors carry their position.
Binding bind_statement(const parser::ScannedStatement& statement, const storage::Snapshot& snapshot,
                       std::span<const SystemTable> system_tables, Literals literals, const BindOptions& options = {});

/// Whether the statement is a query or a write of rows. Only those are bound with parameters, and only those can be
/// copied.
bool is_reusable(const BoundStatement& statement);
BoundStatement copy_of(const BoundStatement& reusable);

/// Replaces the statement's Parameter expressions with `literals` and the current time.
void fill_parameters(BoundStatement& statement, std::span<const Value> literals);

}  // namespace coppice::planner
