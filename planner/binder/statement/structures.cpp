// CREATE and DROP of indexes and cubes.
#include <algorithm>

#include "common/text/names.h"
#include "expression/tree/build.h"
#include "parser/syntax_error.h"
#include "planner/binder/expression/expressions.h"
#include "planner/binder/postgres/catalog.h"
#include "planner/binder/statement/statements.h"

namespace coppice::planner::binder {
namespace {

using namespace expression;

/// The table's columns under their keys in a star. The fact table has the empty join.
NamedColumns star_columns(const storage::Table& table, const ast::Target& target, const storage::StarJoin& join) {
  NamedColumns columns;
  for (const storage::Column& column : table.columns) {
    columns.push_back({column.name, make_column(storage::star_key(join, column.id), column.type, column.name),
                       target.alias.text.empty() ? table.name : target.alias.text});
  }
  return columns;
}

storage::StarJoin bind_join(Scope& fact, const storage::Table& table, const ast::StarJoin& join) {
  Scope dimension(fact.binder);
  dimension.columns = star_columns(table, join.dimension, {});
  const ast::Exprs& sides = join.condition.operands;
  if (sides.size() != 2) throw Error(sqlstate::invalid_object_definition, "the join must be one equality");
  for (const auto& [near, far] : {std::pair(&sides[0], &sides[1]), std::pair(&sides[1], &sides[0])}) {
    const NamedColumn* foreign_key = fact.find_own(*near);
    const NamedColumn* key = dimension.find_own(*far);
    if (!foreign_key || !key) continue;
    if (!storage::can_look_up(foreign_key->expr->type, key->expr->type)) {
      throw Error(sqlstate::datatype_mismatch, "the join needs columns of one type, but {} is {} and {} is {}",
                  foreign_key->name, foreign_key->expr->type.name(), key->name, key->expr->type.name());
    }
    return {storage::column_of(foreign_key->expr->column), table.id, storage::column_of(key->expr->column)};
  }
  // A misspelt name is the likelier mistake, and resolving reports it.
  dimension.outer = &fact;
  for (const ast::Expr* side : {&sides[0], &sides[1]}) bind_expression(dimension, *side, {"ON"});
  throw Error(sqlstate::invalid_object_definition, "the join must equate a column of {} with one of {}",
              fact.columns[0].table, table.name);
}

/// Fills `scope` with the columns of the star.
StructureDefinition bind_definition(Scope& scope, const ast::StructureDefinition& written, std::string_view sql) {
  const storage::Table& table = stored_table(scope.binder, written.fact.table);
  StructureDefinition bound{written.name.text, written.if_not_exists, table.id, {}, written.options, std::string(sql)};
  Scope fact(scope.binder);
  scope.columns = fact.columns = star_columns(table, written.fact, {});
  for (const ast::StarJoin& join : written.joins) {
    const storage::Table& dimension = stored_table(scope.binder, join.dimension.table);
    const storage::StarJoin added =
        at_position(join.condition.position, [&] { return bind_join(fact, dimension, join); });
    if (std::ranges::count(bound.joins, added.fact_column, &storage::StarJoin::fact_column) > 0) {
      throw Error(sqlstate::invalid_object_definition, "each column of {} can be in one join at most", table.name)
          .at(join.condition.position);
    }
    bound.joins.push_back(added);
    scope.binder.charge(dimension.columns.size());
    std::ranges::move(star_columns(dimension, join.dimension, added), std::back_inserter(scope.columns));
  }
  return bound;
}

void check_immutable(const ExprPtr& expr, Position position) {
  if (is_immutable(*expr)) return;
  throw Error(sqlstate::invalid_object_definition, "an index or a cube cannot depend on the time or on random()")
      .at(position);
}

Exprs bind_keys(Scope& scope, const ast::Exprs& written, std::string_view what) {
  check_column_count(written.size());
  Exprs keys = bind_expressions(scope, written, {.name = what, .subqueries = false});
  for (size_t i = 0; i < keys.size(); ++i) {
    check_immutable(keys[i], written[i].position);
    if (columns_of({keys[i]}).empty())
      throw Error(sqlstate::invalid_object_definition, "{} must read a column", what).at(written[i].position);
  }
  return keys;
}

AggregateCall bind_measure(Scope& scope, const ast::Expr& measure) {
  if (measure.kind != ast::Expr::Kind::Call || !aggregate_named(measure.name) ||
      (measure.clauses && measure.clauses->window)) {
    bind_expression(scope, measure, {.name = "MEASURES", .aggregates = true, .subqueries = false});
    throw Error(sqlstate::invalid_object_definition, "a measure must be one aggregate, such as sum(amount)");
  }
  AggregateCall call = bind_aggregate(scope, measure, {.name = "a measure", .subqueries = false});
  for (const ExprPtr& argument : call.arguments) check_immutable(argument, measure.position);
  if (call.filter) check_immutable(call.filter, measure.position);
  return call;
}

}  // namespace

BoundStatement bind_create_index(Binder& binder, const ast::CreateIndex& create, std::string_view sql) {
  Scope scope(binder);
  return CreateIndex{bind_definition(scope, create.definition, sql), create.kind,
                     bind_keys(scope, create.keys, "the key of an index")};
}

BoundStatement bind_create_cube(Binder& binder, const ast::CreateCube& create, std::string_view sql) {
  Scope scope(binder);
  CreateCube bound{bind_definition(scope, create.definition, sql)};
  check_column_count(create.dimensions.size() + create.measures.size());
  for (const ast::CubeDimension& written : create.dimensions) {
    CubeDimension& dimension = bound.dimensions.emplace_back(CubeDimension{written.name.text});
    for (const ast::Exprs& step : written.steps)
      dimension.steps.push_back(bind_keys(scope, step, "the level of a cube"));
    const Expr& first = *dimension.steps[0][0];
    if (dimension.name.empty()) dimension.name = first.kind == ExprKind::Column ? first.name : to_sql(first);
  }
  for (const ast::Expr& measure : create.measures) {
    bound.measures.push_back(at_position(measure.position, [&] { return bind_measure(scope, measure); }));
  }
  return bound;
}

BoundStatement bind_drop_structure(const Binder& binder, const ast::Drop& drop) {
  using Kind = storage::Structure::Kind;
  if (drop.names.size() > 1)
    throw parser::not_supported("dropping several indexes or cubes in one statement").at(drop.names[1].position);
  const ast::TableName& name = drop.names[0];
  const Kind kind = drop.kind == ast::Drop::Kind::Index ? Kind::Index : Kind::Cube;
  std::vector<std::string> known;
  for (const storage::TablePtr& table : binder.snapshot.tables) {
    for (const storage::StructurePtr& structure : table->structures) {
      if (structure->kind == kind) known.push_back(structure->name);
      if (!same_name(structure->name, user_name(name))) continue;
      if (structure->kind == kind) return DropStructure{table->id, structure->id};
      throw Error(sqlstate::wrong_object_type, "\"{}\" is {}", name.name,
                  kind == Kind::Index ? "a cube; use DROP CUBE" : "an index; use DROP INDEX")
          .at(name.position);
    }
  }
  if (drop.if_exists) return NoAction{};
  throw Error(sqlstate::undefined_object, "no {} \"{}\"{}", kind == Kind::Index ? "index" : "cube", name.name,
              suggestion_for(name.name, known))
      .at(name.position);
}

}  // namespace coppice::planner::binder
