// F join D on F.fk = D.key, with D.key unique, has at most one row for each row of F. So it is F with more columns, and
// a condition that the look-up found something.
#include <optional>

#include "common/runtime/error.h"
#include "expression/rewrite/simplify.h"
#include "expression/tree/build.h"
#include "planner/rules/rewriting.h"
#include "planner/rules/rules.h"
#include "star/dimension_index.h"

namespace coppice::planner {
namespace {

using expression::ExprKind;
using storage::StarJoin;

// A look-up holds the dimension's columns in memory. Past this a hash join, which holds only the rows that pass,
// serves.
constexpr uint64_t most_dimension_rows = uint64_t{1} << 23;
constexpr uint64_t memory_for_each_dimension_row = 512;

bool has_structure_joining(const storage::Table& fact, const StarJoin& join) {
  return std::ranges::any_of(fact.structures, [&](const storage::StructurePtr& structure) {
    return std::ranges::find(structure->joins, join) != structure->joins.end();
  });
}

/// The table's own column that `side` of an equality reads, or null.
const expression::Expr* own_column(const ExprPtr& side, const StarNode& node) {
  const expression::Expr* expr = side.get();
  if (expr->kind == ExprKind::Cast && storage::can_look_up(expr->type, expr->children[0]->type) && !can_fail(*expr)) {
    expr = expr->children[0].get();
  }
  if (expr->kind != ExprKind::Column) return nullptr;
  const auto output = std::ranges::find(node.columns, expr->column, &Output::key);
  if (output == node.columns.end() || output->expr->kind != ExprKind::Column) return nullptr;
  return storage::joined_through(output->expr->column) == 0 ? output->expr.get() : nullptr;
}

std::optional<StarJoin> as_look_up(const ExprPtr& condition, const StarNode& fact, const StarNode& dimension,
                                   QueryContext& context) {
  if (condition->kind != ExprKind::Compare || condition->comparison != expression::Comparison::Equal) return {};
  if (!dimension.star.dimensions.empty()) return {};
  for (size_t side = 0; side < 2; ++side) {
    const auto* foreign = own_column(condition->children[side], fact);
    const auto* key = foreign ? own_column(condition->children[1 - side], dimension) : nullptr;
    if (!key || !storage::can_look_up(foreign->type, key->type)) continue;
    const storage::Table& table = *dimension.star.fact;
    const StarJoin join{storage::column_of(foreign->column), table.id, storage::column_of(key->column)};
    if (fact.star.dimension_of(storage::star_key(join, join.dimension_column))) continue;
    const bool fits =
        table.row_count() <= std::min(most_dimension_rows, memory_limit() / memory_for_each_dimension_row);
    if (!fits && !has_structure_joining(*fact.star.fact, join)) continue;
    if (index::is_unique_key(table, join.dimension_column, context)) return join;
  }
  return {};
}

ExprPtr through(const StarJoin& join, const ExprPtr& expr) {
  return expression::replace(expr, [&](const ExprPtr& node) -> ExprPtr {
    if (node->kind != ExprKind::Column) return nullptr;
    return expression::make_column(storage::star_key(join, storage::column_of(node->column)), node->type, node->name);
  });
}

/// What must hold for a fact row to have a row in the filtered dimension.
Exprs match_conditions(const StarJoin& join, const Star& dimension) {
  Exprs conditions;
  bool implied = false;
  for (const ExprPtr& condition : dimension.conditions) {
    conditions.push_back(through(join, condition));
    implied =
        implied || (!can_fail(*condition) && expression::rejects_nulls(condition, [](ColumnKey) { return true; }));
  }
  if (implied) return conditions;
  const storage::Column& key = *dimension.fact->find_column(join.dimension_column);
  const ExprPtr column = expression::make_column(storage::star_key(join, key.id), key.type, key.name);
  conditions.insert(conditions.begin(), expression::make_in_set(column, ValueSet::not_null(key.type)));
  return conditions;
}

void add_dimension(StarNode& fact, const StarNode& dimension, const StarJoin& join, JoinKind kind) {
  fact.star.dimensions.push_back({join, dimension.star.fact});
  const Exprs matched = match_conditions(join, dimension.star);
  const bool outer = kind == JoinKind::Left || kind == JoinKind::Single;
  if (!outer) fact.star.conditions.insert(fact.star.conditions.end(), matched.begin(), matched.end());
  if (kind == JoinKind::Semi) return;
  for (const Output& output : dimension.columns) {
    ExprPtr expr = through(join, output.expr);
    if (outer && (!dimension.star.conditions.empty() || expr->kind != ExprKind::Column)) {
      expr = expression::make_case({expression::make_and(matched), expr}, nullptr);
    }
    fact.columns.push_back({output.key, std::move(expr), output.name});
  }
}

/// Moves into the star the conditions that read only its columns.
void absorb_conditions(Plan& plan, Exprs& conditions) {
  auto& node = *plan.as<StarNode>();
  const KeySet keys(plan);
  std::erase_if(conditions, [&](const ExprPtr& condition) {
    if (!keys.covers(condition) || is_volatile(*condition) || !can_substitute(condition, node.columns)) return false;
    append_substituted(condition, node.columns, node.star.conditions);
    return true;
  });
}

/// Tables with join indexes or cubes come first, since those only serve a star around them. Then the larger.
std::pair<bool, uint64_t> claim_to_be_fact(const PlanPtr& relation) {
  const auto* node = relation->as<StarNode>();
  if (!node) return {};
  const auto joins = [](const storage::StructurePtr& structure) { return !structure->joins.empty(); };
  return {std::ranges::any_of(node->star.fact->structures, joins), node->star.fact->row_count()};
}

void absorb_dimensions(Plan& fact, JoinGraph& graph, QueryContext& context) {
  auto& node = *fact.as<StarNode>();
  for (PlanPtr& other : graph.relations) {
    if (!other || other.get() == &fact || !other->as<StarNode>()) continue;
    for (auto condition = graph.conditions.begin(); condition != graph.conditions.end(); ++condition) {
      const auto join = as_look_up(*condition, node, *other->as<StarNode>(), context);
      if (!join) continue;
      add_dimension(node, *other->as<StarNode>(), *join, JoinKind::Inner);
      graph.conditions.erase(condition);
      other = nullptr;
      break;
    }
  }
  if (!graph.conditions.empty()) absorb_conditions(fact, graph.conditions);
}

PlanPtr fuse_inner_joins(PlanPtr plan, PlanningContext& planning) {
  JoinGraph graph = flatten_joins(std::move(plan));
  for (PlanPtr& relation : graph.relations) relation = fuse_stars(std::move(relation), planning);
  std::ranges::stable_sort(graph.relations, std::greater(), claim_to_be_fact);
  for (const PlanPtr& relation : graph.relations) {
    if (relation && relation->as<StarNode>()) absorb_dimensions(*relation, graph, planning.context);
  }
  PlanPtr result;
  for (PlanPtr& relation : graph.relations) {
    if (relation) result = result ? make_plan(JoinNode{}, std::move(result), std::move(relation)) : std::move(relation);
  }
  if (!is_inner_join(*result)) return filtered(std::move(result), std::move(graph.conditions));
  Exprs& conditions = result->as<JoinNode>()->conditions;
  conditions.insert(conditions.end(), graph.conditions.begin(), graph.conditions.end());
  return result;
}

/// Returns whether the first input now does the work of `plan` too.
bool fuse_into_input(Plan& plan, PlanningContext& planning) {
  auto& input = *plan.inputs[0]->as<StarNode>();
  if (auto* filter = plan.as<FilterNode>()) {
    absorb_conditions(*plan.inputs[0], filter->conditions);
    return filter->conditions.empty();
  }
  if (auto* project = plan.as<ProjectNode>()) {
    const bool merges = std::ranges::all_of(project->columns, [&](const Output& output) {
      return !is_volatile(*output.expr) && can_substitute(output.expr, input.columns);
    });
    if (!merges) return false;
    for (Output& output : project->columns) output.expr = substitute(output.expr, input.columns);
    input.columns = std::move(project->columns);
    return true;
  }
  const auto* join = plan.as<JoinNode>();
  if (!join || join->conditions.size() != 1) return false;
  const auto* dimension = plan.inputs[1]->as<StarNode>();
  const bool keeps_rows =
      join->kind == JoinKind::Left || join->kind == JoinKind::Single || join->kind == JoinKind::Semi;
  const auto look_up =
      dimension && keeps_rows ? as_look_up(join->conditions[0], input, *dimension, planning.context) : std::nullopt;
  if (look_up) add_dimension(input, *dimension, *look_up, join->kind);
  return look_up.has_value();
}

}  // namespace

PlanPtr fuse_stars(PlanPtr plan, PlanningContext& planning) {
  if (auto* table = plan->as<TableNode>()) {
    storage::TablePtr fact = planning.snapshot->find_table(table->table);
    if (!fact) throw Error(sqlstate::undefined_table, "a table that the statement reads has been dropped");
    return make_plan(StarNode{{std::move(fact)}, std::move(table->columns)});
  }
  if (is_inner_join(*plan)) return fuse_inner_joins(std::move(plan), planning);
  for (PlanPtr& input : open_inputs(*plan)) input = fuse_stars(std::move(input), planning);
  const bool fused = !plan->inputs.empty() && plan->inputs[0]->as<StarNode>() && fuse_into_input(*plan, planning);
  return fused ? std::move(plan->inputs[0]) : std::move(plan);
}

}  // namespace coppice::planner
