#include "planner/binder/query/common_tables.h"

#include <algorithm>
#include <map>

#include "expression/tree/build.h"
#include "planner/binder/query/decorrelate.h"
#include "planner/binder/query/queries.h"

namespace coppice::planner::binder {
namespace {

std::vector<Type> types_of_fields(std::span<const Field> fields) {
  std::vector<Type> types(fields.size());
  std::ranges::transform(fields, types.begin(), &Field::type);
  return types;
}

/// Binds `query` in a scope where the definition's name means `table`.
Relation bind_with_working_table(Scope& outer, const ast::CommonTable& definition, WorkingTable& table,
                                 const ast::Query& query) {
  Scope scope(outer, {});
  scope.common_table = CommonTable{.definition = &definition, .working_table = &table};
  return bind_query(scope, query);
}

/// Widens `fields` so that they hold the rows of `step`, and returns whether any changed. A sum or a product of
/// decimals has more digits in every round, so a decimal that changes becomes a Numeric, which needs no more widening.
bool widen_for_step(std::vector<Field>& fields, const Relation& step) {
  if (step.columns.size() != fields.size()) {
    throw Error(sqlstate::syntax_error, "the queries of UNION have {} and {} columns", fields.size(),
                step.columns.size());
  }
  bool has_changed = false;
  for (size_t i = 0; i < fields.size(); ++i) {
    Type& type = fields[i].type;
    if (step.columns[i].untyped) continue;
    const Type wider =
        expression::common_type({expression::make_constant(Value::null(type)), step.columns[i].expr}, "UNION");
    const auto element_of = [](Type whole) { return whole.id == TypeId::Array ? whole.element() : whole; };
    if (wider == type || (element_of(type).id == TypeId::Numeric && element_of(wider).id == TypeId::Numeric)) continue;
    const bool is_decimal = element_of(wider).id == TypeId::Decimal;
    type = !is_decimal                ? wider
           : type.id == TypeId::Array ? Type::array_of(TypeId::Numeric)
                                      : Type::numeric(type.scale, type.scale);
    has_changed = true;
  }
  return has_changed;
}

/// Returns whether `plan` reads the working table. Throws if it aggregates its rows, which would give a row forever.
bool check_step(const Plan& plan, uint32_t id) {
  bool reads = plan.as<WorkingTableNode>() != nullptr && plan.as<WorkingTableNode>()->id == id;
  for (const PlanPtr& input : plan.inputs) reads = check_step(*input, id) || reads;
  if (reads && is_single_row_aggregate(plan))
    throw Error(sqlstate::invalid_recursion, "the recursive part of a WITH query cannot aggregate its own rows");
  return reads;
}

/// Returns no plan unless the query is `initial UNION [ALL] step`, where `step` reads the query's own name.
Relation bind_recursive_union(Scope& outer, const ast::CommonTable& definition) {
  const ast::Query& query = *definition.query;
  if (query.operators.empty() || query.operators.back().kind != ast::SetOperator::Kind::Union || !query.order.empty() ||
      query.limit || query.offset)
    return {};
  Binder& binder = outer.binder;
  CommonTables with(outer, query.with);
  const ast::Query first{.position = query.position,
                         .operands = {query.operands.begin(), query.operands.end() - 1},
                         .operators = {query.operators.begin(), query.operators.end() - 1}};
  WorkingTable table{static_cast<uint32_t>(binder.new_key())};
  Relation initial = bind_with_working_table(with.scope(), definition, table, first);
  rename_columns(initial.columns, definition.columns, definition.name.text);
  table.fields = fields_of(initial.columns);

  Relation step;
  do {
    table.uses = 0;
    step = bind_with_working_table(with.scope(), definition, table, query.operands.back());
    if (table.uses == 0) return {};
  } while (widen_for_step(table.fields, step));
  check_step(*step.plan, table.id);

  const std::vector<Type> types = types_of_fields(table.fields);
  NamedColumns columns = new_columns(binder, table.fields);
  RecursiveNode node{table.id, query.operators.back().all, exprs_of(columns)};
  return {make_plan(std::move(node), convert(binder, std::move(initial), types).plan,
                    convert(binder, std::move(step), types).plan),
          std::move(columns)};
}

Relation bind_definition(Scope& outer, const ast::CommonTable& definition) {
  Relation query = definition.is_recursive ? bind_recursive_union(outer, definition) : Relation();
  if (query.plan) return query;
  WorkingTable not_allowed;
  query = definition.is_recursive ? bind_with_working_table(outer, definition, not_allowed, *definition.query)
                                  : bind_query(outer, *definition.query);
  rename_columns(query.columns, definition.columns, definition.name.text);
  return query;
}

Relation read_working_table(Binder& binder, WorkingTable& table, std::string_view name) {
  if (table.fields.empty() || ++table.uses > 1) {
    throw Error(
        sqlstate::invalid_recursion,
        "the WITH query {} may read itself only once, after its last UNION, and with no ORDER BY or LIMIT of its own",
        name);
  }
  NamedColumns columns = new_columns(binder, table.fields);
  PlanPtr plan = make_plan(WorkingTableNode{table.id, exprs_of(columns)});
  return {std::move(plan), std::move(columns)};
}

/// Adds the SharedNodes of `plan` to `uses`. One that can run more than once counts as two uses.
void find_shared_nodes(Plan& plan, bool repeats, std::map<uint64_t, std::vector<Plan*>>& uses) {
  if (const auto* shared = plan.as<SharedNode>())
    uses[shared->id].insert(uses[shared->id].end(), repeats ? 2 : 1, &plan);
  for (size_t i = 0; i < plan.inputs.size(); ++i) {
    find_shared_nodes(*plan.inputs[i], repeats || (i == 1 && (plan.as<ApplyNode>() || plan.as<RecursiveNode>())), uses);
  }
}

}  // namespace

CommonTables::CommonTables(Scope& outer, std::span<const ast::CommonTable> definitions) : outer_(outer) {
  check_plan_depth(definitions.size());
  std::vector<std::string> names;
  for (const ast::CommonTable& definition : definitions) {
    const ast::Name& name = definition.name;
    if (has_name(names, name.text))
      throw Error(sqlstate::duplicate_alias, "WITH names \"{}\" twice", name.text).at(name.position);
    names.push_back(name.text);
    Scope& before = scope();
    CommonTable table{&definition, bind_definition(before, definition)};
    if (is_volatile(*table.unused.plan)) table.shared_id = outer.binder.new_key();
    scopes_.emplace_back(before, NamedColumns{}).common_table = std::move(table);
  }
}

Relation use_common_table(Scope& owner) {
  CommonTable& table = *owner.common_table;
  if (table.working_table) return read_working_table(owner.binder, *table.working_table, table.definition->name.text);
  Relation query = table.unused.plan ? std::move(table.unused) : bind_definition(*owner.outer, *table.definition);
  if (!table.shared_id) return query;
  NamedColumns columns = new_columns(owner.binder, fields_of(query.columns));
  PlanPtr plan = make_plan(SharedNode{*table.shared_id, exprs_of(columns)}, std::move(query.plan));
  return {std::move(plan), std::move(columns)};
}

void unshare_single_uses(Plan& plan) {
  std::map<uint64_t, std::vector<Plan*>> uses;
  find_shared_nodes(plan, false, uses);
  for (const auto& [id, nodes] : uses) {
    if (nodes.size() > 1) continue;
    const Exprs inputs = output_columns(*nodes[0]->inputs[0]);
    ProjectNode renamed;
    for (const ExprPtr& column : nodes[0]->as<SharedNode>()->columns)
      renamed.columns.push_back({column->column, inputs[renamed.columns.size()], column->name});
    nodes[0]->node = std::move(renamed);
  }
}

}  // namespace coppice::planner::binder
