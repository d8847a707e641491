#include "common/runtime/memory.h"
#include "engine/writes/run_plan.h"
#include "engine/writes/staleness.h"
#include "engine/writes/upsert.h"
#include "engine/writes/writes.h"

namespace coppice::engine {
namespace {

using storage::Transaction;

/// Deletes the rows whose ids are in the plan's first column. If `replacements` is not null, the other columns are
/// appended to it.
uint64_t delete_selected(Transaction& transaction, storage::TableId table, planner::PlanPtr plan,
                         planner::PlanningContext& planning, storage::Appender* replacements) {
  require_same_table(transaction, planning, table);
  require_same_tables(transaction, planning, *plan);
  planning.snapshot = transaction.snapshot();
  uint64_t count = 0;
  TrackedVector<int64_t> ids;
  run_plan(std::move(plan), planning, [&](const Batch& batch) {
    const auto* first = batch.columns[0].data<int64_t>();
    ids.insert(ids.end(), first, first + batch.rows);
    if (ids.size() >= storage::segment_rows) count += transaction.delete_rows(table, std::exchange(ids, {}));
    if (replacements != nullptr) replacements->append({{batch.columns.begin() + 1, batch.columns.end()}, batch.rows});
  });
  return count + transaction.delete_rows(table, ids);
}

}  // namespace

uint64_t run_write(storage::Store& store, planner::Insert& statement, planner::PlanningContext& planning) {
  const storage::TablePtr table = planning.snapshot->find_table(statement.table);
  if (statement.on_conflict != planner::Insert::OnConflict::Fail && !table->primary_key.empty()) {
    return run_upsert(store, statement, planning);
  }
  storage::Appender rows(store, table->columns, planning.context);
  run_plan(std::move(statement.rows), planning, [&](const Batch& batch) { rows.append(batch); });
  rows.finish();
  Transaction transaction(store, {table->id}, planning.context);
  require_same_table(transaction, planning, table->id);
  transaction.append(table->id, rows);
  transaction.commit();
  return rows.rows();
}

uint64_t run_write(storage::Store& store, planner::Delete& statement, planner::PlanningContext& planning) {
  Transaction transaction(store, {statement.table}, planning.context);
  const uint64_t count = delete_selected(transaction, statement.table, std::move(statement.rows), planning, nullptr);
  transaction.commit();
  return count;
}

uint64_t run_write(storage::Store& store, planner::Update& statement, planner::PlanningContext& planning) {
  storage::Appender rows(store, planning.snapshot->find_table(statement.table)->columns, planning.context);
  Transaction transaction(store, {statement.table}, planning.context);
  const uint64_t count = delete_selected(transaction, statement.table, std::move(statement.rows), planning, &rows);
  transaction.append(statement.table, rows);
  transaction.commit();
  return count;
}

}  // namespace coppice::engine
