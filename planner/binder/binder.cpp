#include "planner/binder/binder.h"

#include <algorithm>

#include "common/text/names.h"
#include "expression/tree/build.h"
#include "parser/limits.h"

namespace coppice::planner::binder {
namespace {

constexpr size_t free_nodes = 400'000;
constexpr size_t nodes_per_token = 4;

/// Each level that the user wrote may have a cast under it.
constexpr size_t max_expression_depth = 2 * parser::max_nesting;

}  // namespace

Binder::Binder(const storage::Snapshot& catalog, std::span<const SystemTable> known_system_tables, size_t tokens)
    : snapshot(catalog), system_tables(known_system_tables), most_nodes_(free_nodes + tokens * nodes_per_token) {}

ExprPtr Binder::new_column(Type type, std::string name) {
  return expression::make_column(new_key(), type, std::move(name));
}

const Value& Binder::fixed_literal(uint32_t slot) {
  if (source.takes_parameters) fixed_slots.push_back(slot);
  return source.literals[slot];
}

void Binder::charge(size_t nodes) {
  nodes_ += nodes;
  if (nodes_ > most_nodes_) {
    throw Error(sqlstate::statement_too_complex,
                "the statement is too large once its views, WITH queries and repeated operands are written out");
  }
}

void Binder::charge(const expression::Expr& expr, size_t depth) {
  if (depth > max_expression_depth) parser::refuse_nesting({});
  charge(1);
  for (const ExprPtr& child : expr.children) charge(*child, depth + 1);
}

void check_column_count(size_t count) {
  if (count > max_columns) throw Error(sqlstate::too_many_columns, "there may be {} columns at most", max_columns);
}

void check_plan_depth(size_t depth) {
  if (depth <= max_plan_depth) return;
  throw Error(sqlstate::statement_too_complex,
              "the statement has more than {} joins, subqueries and other steps on top of one another", max_plan_depth);
}

bool has_name(std::span<const std::string> names, std::string_view name) {
  return std::ranges::any_of(names, [&](const std::string& known) { return same_name(known, name); });
}

}  // namespace coppice::planner::binder
