#pragma once

#include <deque>
#include <span>

#include "planner/binder/scope.h"

namespace coppice::planner::binder {

/// The queries of a WITH clause. Each has a scope of its own, inside that of the one before it.
class CommonTables {
 public:
  CommonTables(Scope& outer, std::span<const ast::CommonTable> definitions);

  Scope& scope() { return scopes_.empty() ? outer_ : scopes_.back(); }

 private:
  Scope& outer_;
  std::deque<Scope> scopes_;
};

/// Returns the plan for one reference to the WITH query of `owner`. Each reference runs the query again, unless it is
/// volatile.
Relation use_common_table(Scope& owner);

/// Removes each SharedNode whose rows are read only once, so that they need not all be computed and kept.
void unshare_single_uses(Plan& plan);

}  // namespace coppice::planner::binder
