// CREATE and DROP of indexes and cubes.
#include <algorithm>

#include "common/text/names.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"
#include "parser/syntax_error.h"
#include "planner/binder/expression/expressions.h"
#include "planner/binder/postgres/catalog.h"
#include "planner/binder/statement/statements.h"
#include "star/lookup_keys.h"

namespace coppice::planner::binder {
namespace {

using namespace expression;

/// The table's columns under their keys in a star.
NamedColumns star_columns(const storage::Table& table, const ast::Target& target, storage::LookupId lookup = {}) {
  NamedColumns columns;
  for (const storage::Column& column : table.columns) {
    columns.push_back({column.name, make_column(storage::StarColumn{lookup, column.id}.key(), column.type, column.name),
                       target.alias.text.empty() ? table.name : target.alias.text});
  }
  return columns;
}

storage::Lookup::Key make_key(const ExprPtr& probe, Comparison comparison, const NamedColumn& key) {
  if (!is_immutable(*probe) || can_fail(*probe) || columns_of({probe}).empty()) {
    throw Error(sqlstate::invalid_object_definition,
                "{} cannot be joined on: it must read a column, never change, and not fail on any row", to_sql(*probe));
  }
  if (wider_type(probe->type, key.expr->type)) {
    const Exprs sides = make_compare(comparison, probe, key.expr)->children;
    if (auto found = star::as_lookup_key(sides[0], comparison, sides[1])) return std::move(*found);
  }
  throw Error(sqlstate::datatype_mismatch, "the join needs columns of one type, but {} is {} and {} is {}",
              to_sql(*probe), probe->type.name(), key.name, key.expr->type.name());
}

/// One side is a column of `dimension`. Names on the other are looked for in `fact`, and then in the tables joined so
/// far, so an equality needs no qualified names even if both tables have both columns.
storage::Lookup::Key bind_key(Scope& fact, Scope& dimension, const ast::Expr& equality) {
  const bool equates = equality.kind == ast::Expr::Kind::Compare &&
                       (equality.comparison == Comparison::Equal || equality.comparison == Comparison::NotDistinct);
  const auto is_column = [](const ast::Expr& side) { return side.kind == ast::Expr::Kind::Column; };
  for (const bool from_fact : {true, false}) {
    for (size_t side = 0; equates && side < 2; ++side) {
      const ast::Expr& probe = equality.operands[side];
      const ast::Expr& other = equality.operands[1 - side];
      const NamedColumn* key = is_column(other) ? dimension.find_own(other) : nullptr;
      if (!key || (is_column(probe) ? !(from_fact ? fact : *fact.outer).find_own(probe) : from_fact)) continue;
      return make_key(bind_expression(fact, probe, {.name = "ON", .subqueries = false}), equality.comparison, *key);
    }
  }
  // A misspelt name is the likelier mistake, and resolving reports it.
  dimension.outer = &fact;
  bind_expression(dimension, equality, {.name = "ON", .subqueries = false});
  throw Error(sqlstate::invalid_object_definition,
              "each condition of the join must equate a column of {} with a value from the tables before it",
              dimension.columns[0].table);
}

void bind_lookup_keys(Scope& fact, Scope& dimension, const ast::Expr& condition,
                      std::vector<storage::Lookup::Key>& keys) {
  if (condition.kind != ast::Expr::Kind::And) {
    return keys.push_back(at_position(condition.position, [&] { return bind_key(fact, dimension, condition); }));
  }
  for (const ast::Expr& term : condition.operands) bind_lookup_keys(fact, dimension, term, keys);
}

/// Fills `scope` with the columns of the star.
StructureDefinition bind_definition(Scope& scope, const ast::StructureDefinition& written, std::string_view sql) {
  const storage::Table& table = stored_table(scope.binder, written.fact.table);
  StructureDefinition bound{written.name.text, written.if_not_exists, table.id, {}, written.options, std::string(sql)};
  Scope joined(scope.binder);
  Scope fact(joined, star_columns(table, written.fact));
  for (const ast::StarJoin& join : written.joins) {
    const storage::Table& dimension_table = stored_table(scope.binder, join.dimension.table);
    Scope dimension(scope.binder);
    dimension.columns = star_columns(dimension_table, join.dimension);
    std::vector<storage::Lookup::Key> keys;
    bind_lookup_keys(fact, dimension, join.condition, keys);
    const storage::Lookup lookup = storage::Lookup::make(dimension_table.id, std::move(keys));
    if (std::ranges::count(bound.lookups, lookup.id, &storage::Lookup::id) > 0) {
      throw Error(sqlstate::invalid_object_definition, "{} is joined twice in the same way", dimension_table.name)
          .at(join.condition.position);
    }
    bound.lookups.push_back(lookup);
    scope.binder.charge(dimension_table.columns.size());
    std::ranges::move(star_columns(dimension_table, join.dimension, lookup.id), std::back_inserter(joined.columns));
  }
  scope.columns = fact.columns;
  scope.columns.insert(scope.columns.end(), joined.columns.begin(), joined.columns.end());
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
