#pragma once

#include "planner/context.h"
#include "planner/plan/logical_plan.h"
#include "storage/write/transaction.h"

// A statement is bound before it takes its locks, so concurrent DDL can make it stale. If that has happened, these
// functions end the transaction and throw `serialization_failure`. The transaction must not have changed anything yet.
namespace coppice::engine {

void require_same_table(storage::Transaction& transaction, const planner::PlanningContext& planning,
                        storage::TableId table);
void require_same_tables(storage::Transaction& transaction, const planner::PlanningContext& planning,
                         const planner::Plan& plan);

/// Requires that `name` still refers to the same table or view, or still to nothing.
void require_same_relation(storage::Transaction& transaction, const planner::PlanningContext& planning,
                           const std::string& name);

/// Requires that no view has been created, dropped or changed.
void require_same_views(storage::Transaction& transaction, const planner::PlanningContext& planning);

}  // namespace coppice::engine
