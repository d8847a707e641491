#pragma once

#include "planner/context.h"
#include "planner/plan/logical_plan.h"
#include "storage/write/transaction.h"

// A statement is bound before it takes its locks. These throw 40001 where DDL has come between that matters to it, and
// end the transaction, which must have changed nothing yet.
namespace coppice::engine {

void require_same_table(storage::Transaction& transaction, const planner::PlanningContext& planning,
                        storage::TableId table);
void require_same_tables(storage::Transaction& transaction, const planner::PlanningContext& planning,
                         const planner::Plan& plan);

/// The table or the view that has this name, or that none has.
void require_same_relation(storage::Transaction& transaction, const planner::PlanningContext& planning,
                           const std::string& name);

/// That no view has come, gone or changed.
void require_same_views(storage::Transaction& transaction, const planner::PlanningContext& planning);

}  // namespace coppice::engine
