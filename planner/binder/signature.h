#pragma once

#include <span>
#include <vector>

#include "parser/parse.h"
#include "planner/binder/bind_options.h"
#include "planner/binder/bound_statement.h"

namespace coppice::planner {

/// The types of a statement's parameters and results, found before the parameters have values.
struct Signature {
  std::vector<Type> parameters;  ///< of $1, $2 and so on; VARCHAR where nothing says more

  /// Only the kind of statement and a query's fields are meaningful. It cannot be run.
  BoundStatement statement;
};

/// `declared` has the types of the first parameters. A parameter that is missing or TypeId::Null gets its type from its
/// context. A run returns the same fields if it passes those parameters as VARCHAR, and the others as they are
/// declared.
Signature signature_of(const parser::StatementText& statement, std::span<const Type> declared,
                       const storage::Snapshot& snapshot, std::span<const SystemTable> system_tables,
                       const BindOptions& options = {});

}  // namespace coppice::planner
