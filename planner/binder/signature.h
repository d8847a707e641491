#pragma once

#include <span>
#include <vector>

#include "parser/parse.h"
#include "planner/binder/bound_statement.h"

namespace coppice::planner {

/// What a statement takes and gives, before its parameters have values.
struct Signature {
  std::vector<Type> parameters;  ///< of $1, $2 and so on; VARCHAR where nothing says more

  /// It tells the kind of statement and a query's fields. It cannot be run.
  BoundStatement statement;
};

/// `declared` gives the types of the first parameters. One that is left out or TypeId::Null takes its type from its
/// context. A run has the same fields where it passes those as VARCHAR, and the others in their declared types.
Signature signature_of(const parser::StatementText& statement, std::span<const Type> declared,
                       const storage::Snapshot& snapshot, std::span<const SystemTable> system_tables);

}  // namespace coppice::planner
