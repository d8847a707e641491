#include "index/bitmap/design/recent_conditions.h"

#include <algorithm>
#include <ranges>

namespace coppice::index {
namespace {

using expression::ExprKind;

// Limits the memory that one query can take up in the record.
constexpr size_t max_ranges_per_query = 256;

void collect_sets(const expression::Exprs& conditions, expression::Exprs& leaves, size_t& room) {
  for (const expression::ExprPtr& condition : conditions) {
    if (condition->kind == ExprKind::And || condition->kind == ExprKind::Or)
      collect_sets(condition->children, leaves, room);
    if (condition->kind != ExprKind::InSet || condition->set->has_every_value()) continue;
    const size_t ranges = condition->set->ranges().size();
    if (ranges == 0 || ranges > room) continue;
    room -= ranges;
    leaves.push_back(condition);
  }
}

}  // namespace

void RecentConditions::add(const expression::Exprs& conditions) {
  expression::Exprs leaves;
  size_t room = max_ranges_per_query;
  collect_sets(conditions, leaves, room);
  if (leaves.empty()) return;
  queries_.push_back(std::move(leaves));
  if (queries_.size() > capacity) queries_.pop_front();
  ++added_;
}

RecentConditions::Demand RecentConditions::demand_for(const expression::Expr& key, size_t latest) const {
  const std::ranges::subrange queries(queries_.end() - std::min(latest, queries_.size()), queries_.end());
  Demand demand;
  for (const expression::Exprs& leaves : queries) {
    const size_t before = demand.sets.size();
    for (const expression::ExprPtr& leaf : leaves) {
      if (expression::same_expr(*leaf->children[0], key)) demand.sets.push_back(*leaf->set);
    }
    if (demand.sets.size() > before) demand.probability += 1.0 / queries.size();
  }
  return demand;
}

}  // namespace coppice::index
