#include "engine/writes/staleness.h"

#include <algorithm>

#include "common/runtime/error.h"

namespace coppice::engine {
namespace {

bool same_definition(const storage::Table& a, const storage::Table& b) {
  const auto same = [](const storage::Column& x, const storage::Column& y) { return x.id == y.id && x.name == y.name; };
  return a.id == b.id && a.name == b.name && std::ranges::equal(a.columns, b.columns, same);
}

bool same_definition(const storage::View& a, const storage::View& b) {
  return a.name == b.name && a.column_names == b.column_names && a.query == b.query;
}

template <typename Pointer>
bool same_or_both_missing(const Pointer& a, const Pointer& b) {
  return a && b ? same_definition(*a, *b) : !a && !b;
}

bool catalog_has_changed(const storage::Transaction& transaction, const planner::PlanningContext& planning) {
  return transaction.snapshot()->catalog_version != planning.snapshot->catalog_version;
}

[[noreturn]] void throw_stale(storage::Transaction& transaction) {
  // Committing the empty transaction waits until the other change is visible, so binding again will see it.
  transaction.commit();
  throw Error(sqlstate::serialization_failure, "another statement changed a table or a view meanwhile; try again");
}

}  // namespace

void require_same_table(storage::Transaction& transaction, const planner::PlanningContext& planning,
                        storage::TableId table) {
  if (!catalog_has_changed(transaction, planning)) return;
  if (!same_or_both_missing(planning.snapshot->find_table(table), transaction.snapshot()->find_table(table)))
    throw_stale(transaction);
}

void require_same_tables(storage::Transaction& transaction, const planner::PlanningContext& planning,
                         const planner::Plan& plan) {
  if (!catalog_has_changed(transaction, planning)) return;
  if (const auto* node = plan.as<planner::TableNode>()) require_same_table(transaction, planning, node->table);
  for (const planner::PlanPtr& input : plan.inputs) require_same_tables(transaction, planning, *input);
}

void require_same_relation(storage::Transaction& transaction, const planner::PlanningContext& planning,
                           const std::string& name) {
  const storage::Snapshot& bound = *planning.snapshot;
  const storage::Snapshot& now = *transaction.snapshot();
  if (!same_or_both_missing(bound.find_table(name), now.find_table(name)) ||
      !same_or_both_missing(bound.find_view(name), now.find_view(name))) {
    throw_stale(transaction);
  }
}

void require_same_views(storage::Transaction& transaction, const planner::PlanningContext& planning) {
  const auto same = [](const storage::View& a, const storage::View& b) { return same_definition(a, b); };
  if (!std::ranges::equal(planning.snapshot->views, transaction.snapshot()->views, same)) throw_stale(transaction);
}

}  // namespace coppice::engine
