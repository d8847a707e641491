#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "parser/scanned_statement.h"
#include "planner/binder/bound_statement.h"

namespace coppice::planner {

/// What to make of the literals whose values do not decide the plan.
enum class Literals : uint8_t {
  Constants,
  Parameters,  ///< so that the result serves every statement of the same shape
};

/// A bound statement that may still hold Parameter expressions: for literals, and for the time of its run.
struct Binding {
  BoundStatement statement;

  /// The literals whose values went into it, ascending. It is right only for a statement that has the same ones there.
  std::vector<uint32_t> fixed_slots;

  size_t nodes = 0;  ///< about how many expressions and columns it holds
};

/// Parses and binds. Errors carry their position.
Binding bind_statement(const parser::ScannedStatement& statement, const storage::Snapshot& snapshot,
                       std::span<const SystemTable> system_tables, Literals literals);

/// Whether it is a query or writes rows. Only those take parameters for their literals, and only those can be copied.
bool is_reusable(const BoundStatement& statement);
BoundStatement copy_of(const BoundStatement& reusable);

/// Puts `literals` and the present time in the place of the statement's parameters.
void fill_parameters(BoundStatement& statement, std::span<const Value> literals);

}  // namespace coppice::planner
