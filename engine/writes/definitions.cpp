#include <functional>

#include "common/runtime/error.h"
#include "engine/writes/run_plan.h"
#include "engine/writes/staleness.h"
#include "engine/writes/writes.h"
#include "storage/write/structure_build.h"

namespace coppice::engine {
namespace {

using storage::catalog_lock;
using storage::Transaction;

bool has_relation(const storage::Snapshot& snapshot, const std::string& name) {
  return snapshot.find_table(name) || snapshot.find_view(name) != nullptr;
}

void alter_table(storage::Store& store, storage::TableId table, planner::PlanningContext& planning,
                 const std::function<void(Transaction&)>& alter) {
  Transaction transaction(store, {catalog_lock, table}, planning.context);
  require_same_table(transaction, planning, table);
  require_same_views(transaction, planning);
  alter(transaction);
  transaction.commit();
}

}  // namespace

std::optional<uint64_t> run_write(storage::Store& store, planner::CreateTable& statement,
                                  planner::PlanningContext& planning) {
  const bool has_query = statement.rows != nullptr;
  storage::Appender rows(store, statement.columns, planning.context);
  if (has_query && !has_relation(*planning.snapshot, statement.name)) {
    run_plan(std::move(statement.rows), planning, [&](const Batch& batch) { rows.append(batch); });
    rows.finish();
  }
  Transaction transaction(store, {catalog_lock}, planning.context);
  if (has_relation(*planning.snapshot, statement.name)) require_same_relation(transaction, planning, statement.name);
  const bool is_excused = statement.if_not_exists && has_relation(*transaction.snapshot(), statement.name);
  if (!is_excused)
    transaction.append(transaction.create_table({statement.name, statement.columns, statement.primary_key}), rows);
  transaction.commit();
  if (!has_query || is_excused) return std::nullopt;
  return rows.rows();
}

void run_write(storage::Store& store, const planner::DropRelations& statement, planner::PlanningContext& planning) {
  std::vector<storage::TableId> locks = statement.tables;
  locks.push_back(catalog_lock);
  Transaction transaction(store, std::move(locks), planning.context);
  require_same_views(transaction, planning);
  for (const storage::TableId table : statement.tables) require_same_table(transaction, planning, table);
  for (const storage::TableId table : statement.tables) {
    // The statement may name it twice.
    if (transaction.snapshot()->find_table(table)) transaction.drop_table(table);
  }
  for (const std::string& view : statement.views) transaction.drop_view(view);
  transaction.commit();
}

void run_write(storage::Store& store, const planner::AddColumn& statement, planner::PlanningContext& planning) {
  alter_table(store, statement.table, planning,
              [&](Transaction& change) { change.add_column(statement.table, statement.column); });
}

void run_write(storage::Store& store, const planner::DropColumn& statement, planner::PlanningContext& planning) {
  alter_table(store, statement.table, planning,
              [&](Transaction& change) { change.drop_column(statement.table, statement.column); });
}

void run_write(storage::Store& store, const planner::RenameColumn& statement, planner::PlanningContext& planning) {
  alter_table(store, statement.table, planning,
              [&](Transaction& change) { change.rename_column(statement.table, statement.column, statement.name); });
}

void run_write(storage::Store& store, const planner::RenameTable& statement, planner::PlanningContext& planning) {
  alter_table(store, statement.table, planning,
              [&](Transaction& change) { change.rename_table(statement.table, statement.name); });
}

void run_write(storage::Store& store, const planner::Truncate& statement, planner::PlanningContext& planning) {
  Transaction transaction(store, statement.tables, planning.context);
  for (const storage::TableId table : statement.tables) require_same_table(transaction, planning, table);
  for (const storage::TableId table : statement.tables) transaction.truncate(table);
  transaction.commit();
}

void run_write(storage::Store& store, const planner::CreateView& statement, planner::PlanningContext& planning) {
  const storage::View& view = statement.view;
  Transaction transaction(store, {catalog_lock}, planning.context);
  require_same_relation(transaction, planning, view.name);
  // Without this check, two views that are replaced concurrently could end up referring to each other.
  if (planning.snapshot->find_view(view.name) != nullptr) {
    if (!statement.or_replace) throw Error(sqlstate::duplicate_table, "view \"{}\" already exists", view.name);
    require_same_views(transaction, planning);
  }
  for (const std::string& name : view.depends_on) require_same_relation(transaction, planning, name);
  transaction.put_view(view);
  transaction.commit();
}

void run_write(storage::Store& store, const planner::DropStructure& statement, planner::PlanningContext& /*planning*/) {
  // It is no error if another statement has dropped the structure meanwhile.
  storage::drop_structure(store, statement.structure);
}

}  // namespace coppice::engine
