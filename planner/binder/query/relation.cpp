#include "planner/binder/query/relation.h"

#include <algorithm>

#include "expression/tree/build.h"

namespace coppice::planner::binder {
namespace {

void collect_exprs(Plan& plan, Exprs& exprs) {
  for_each_expr(plan, [&](ExprPtr& expr) { exprs.push_back(expr); });
  for (const PlanPtr& input : plan.inputs) collect_exprs(*input, exprs);
}

/// The outputs that compute `columns`, which then name those outputs.
std::vector<Output> compute(Binder& binder, NamedColumns& columns) {
  binder.charge(columns.size());
  std::vector<Output> outputs;
  outputs.reserve(columns.size());
  for (NamedColumn& column : columns) {
    column.untyped |= column.expr->untyped;
    outputs.push_back({binder.new_key(), std::move(column.expr), column.name});
    column.expr = column_of(outputs.back());
  }
  return outputs;
}

}  // namespace

Exprs exprs_of(const NamedColumns& columns) {
  Exprs exprs;
  exprs.reserve(columns.size());
  for (const NamedColumn& column : columns) exprs.push_back(column.expr);
  return exprs;
}

std::vector<Field> fields_of(const NamedColumns& columns) {
  std::vector<Field> fields;
  fields.reserve(columns.size());
  for (const NamedColumn& column : columns) fields.push_back({column.name, column.expr->type});
  return fields;
}

PlanPtr one_row() {
  return make_plan(ValuesNode{std::vector<Exprs>(1)});
}

Relation project(Binder& binder, PlanPtr input, NamedColumns columns) {
  PlanPtr plan = make_plan(ProjectNode{compute(binder, columns)}, std::move(input));
  return {std::move(plan), std::move(columns)};
}

Relation convert(Binder& binder, Relation query, std::span<const Type> types) {
  bool changed = false;
  for (size_t i = 0; i < types.size(); ++i) {
    ExprPtr& expr = query.columns[i].expr;
    changed |= expr->type != types[i];
    expr = expression::make_cast(expr, types[i]);
    query.columns[i].untyped = false;
  }
  return changed ? project(binder, std::move(query.plan), std::move(query.columns)) : std::move(query);
}

Relation without_duplicates(Binder& binder, Relation query) {
  AggregateNode node{compute(binder, query.columns)};
  for (size_t i = 0; i < node.groups.size(); ++i) {
    const ExprPtr value = node.groups[i].expr;
    node.groups[i].expr = expression::make_comparison_key(value);
    // The least of the equal values stands for them.
    if (node.groups[i].expr != value)
      query.columns[i].expr = column_of(
          node.aggregates.emplace_back(AggregateOutput{binder.new_key(), expression::make_aggregate("min", {value})}));
  }
  const bool has_keys = !node.aggregates.empty();
  query.plan = make_plan(std::move(node), std::move(query.plan));
  return has_keys ? project(binder, std::move(query.plan), std::move(query.columns)) : std::move(query);
}

PlanPtr number_rows(Binder& binder, PlanPtr input, Exprs partition, std::vector<expression::SortKey> order,
                    ExprPtr& number) {
  number = binder.new_column(TypeId::BigInt, "row_number");
  const WindowCall call{number->column, WindowCall::Kind::RowNumber, TypeId::BigInt};
  return make_plan(WindowNode{std::move(partition), std::move(order), {call}}, std::move(input));
}

PlanPtr first_rows(Binder& binder, PlanPtr input, Exprs partition, std::vector<expression::SortKey> order) {
  ExprPtr number;
  PlanPtr numbered = number_rows(binder, std::move(input), std::move(partition), std::move(order), number);
  const ExprPtr one = expression::make_constant(Value::bigint(1));
  return make_plan(FilterNode{{make_compare(expression::Comparison::Equal, number, one)}}, std::move(numbered));
}

void rename_columns(NamedColumns& columns, const ast::Names& names, std::string_view owner) {
  if (names.size() > columns.size()) {
    throw Error(sqlstate::invalid_column_reference, "{} names are given, but {} has {} columns", names.size(), owner,
                columns.size())
        .at(names[columns.size()].position);
  }
  for (size_t i = 0; i < names.size(); ++i) columns[i].name = names[i].text;
}

Exprs exprs_in(Plan& plan) {
  Exprs exprs;
  collect_exprs(plan, exprs);
  return exprs;
}

Exprs columns_read(Plan& plan) {
  return expression::columns_of(exprs_in(plan));
}

}  // namespace coppice::planner::binder
