#include "planner/binder/expression/arrays.h"

#include "common/text/array_text.h"
#include "common/types/array.h"
#include "expression/tree/build.h"
#include "planner/binder/expression/expressions.h"
#include "planner/binder/query/subqueries.h"

namespace coppice::planner::binder {
namespace {

using namespace expression;

Exprs elements_of_literal(Binder& binder, const Value& literal) {
  Exprs elements;
  if (literal.type().id == TypeId::Varchar) {
    binder.charge(std::ranges::count(literal.as<std::string_view>(), ','));
    for (const auto& text : split_array_text(literal.as<std::string_view>()))
      elements.push_back(text ? make_untyped_text(*text) : make_constant({}));
    return elements;
  }
  const Vector values = elements_of(literal.as<std::string_view>(), literal.type().element());
  binder.charge(values.size());
  for (size_t i = 0; i < values.size(); ++i) elements.push_back(make_constant(values.value(i)));
  return elements;
}

ExprPtr bind_array_of_rows(Scope& scope, const ast::Expr& array) {
  Relation query = bind_subquery(scope, array);
  if (query.columns.size() != 1) throw Error(sqlstate::syntax_error, "the query of ARRAY must return one column");
  AggregateOutput joined{scope.binder.new_key()};
  const ExprPtr elements =
      aggregate_named("array_agg")->expand({query.columns[0].expr}, [&](std::string_view name, Exprs arguments) {
        joined.call = make_aggregate(name, std::move(arguments));
        return column_of(joined);
      });
  const ExprPtr none = make_constant(Value::of(elements->type, ""));
  Relation result = project(scope.binder, make_plan(AggregateNode{{}, {joined}}, std::move(query.plan)),
                            {{"array", make_coalesce({elements, none})}});
  return add_subquery(scope, {result.columns[0].expr, std::move(result.plan), JoinKind::Single});
}

}  // namespace

std::optional<Exprs> bind_elements(Scope& scope, const ast::Expr& array) {
  using Kind = ast::Expr::Kind;
  if (array.kind == Kind::Array && !array.query) return bind_operands(scope, array.operands);
  if (array.kind == Kind::Cast && array.type.is_array) {
    std::optional<Exprs> elements = bind_elements(scope, array.operands[0]);
    if (!elements) return elements;
    ast::TypeName element_type = array.type;
    element_type.is_array = false;
    for (ExprPtr& element : *elements) element = cast_to(std::move(element), element_type);
    return elements;
  }
  if (array.kind != Kind::Literal && array.kind != Kind::Parameter) return std::nullopt;
  const Value& literal = scope.binder.fixed_literal(array.slot);
  if (literal.is_null() || (literal.type().id != TypeId::Varchar && literal.type().id != TypeId::Array))
    return std::nullopt;
  return elements_of_literal(scope.binder, literal);
}

ExprPtr bind_array(Scope& scope, const ast::Expr& array, const ast::TypeName* element_type) {
  if (array.query) return bind_array_of_rows(scope, array);
  Exprs elements = bind_operands(scope, array.operands);
  if (element_type) {
    for (ExprPtr& element : elements)
      element = cast_to(std::move(element), {element_type->type, element_type->any_scale, element_type->max_length});
  }
  return make_call("array_of", std::move(elements));
}

ExprPtr bind_subscript(Scope& scope, const ast::Expr& subscript) {
  Exprs operands = bind_operands(scope, subscript.operands);
  // The array columns of pg_catalog never hold a value, and have the type of a bare NULL.
  if (operands[0]->type.id == TypeId::Null) return operands[0];
  const bool is_slice = subscript.kind == ast::Expr::Kind::Slice;
  if (operands[0]->type.id == TypeId::Jsonb && !is_slice) return make_call("jsonb_extract_path", std::move(operands));
  if (operands[0]->type.id != TypeId::Array)
    throw Error(sqlstate::datatype_mismatch, "a subscript needs an array, not {}", operands[0]->type.name());
  if (is_slice && operands.size() == 2) operands.push_back(make_constant(Value::bigint(INT64_MAX)));
  return make_call(is_slice ? "array_slice" : "array_element", std::move(operands));
}

}  // namespace coppice::planner::binder
