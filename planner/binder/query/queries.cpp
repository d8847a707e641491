// VALUES and set operations.
#include "planner/binder/query/queries.h"

#include <algorithm>

#include "common/text/names.h"
#include "expression/tree/build.h"
#include "parser/limits.h"
#include "parser/syntax_error.h"
#include "planner/binder/expression/expressions.h"
#include "planner/binder/query/common_tables.h"
#include "planner/binder/query/subqueries.h"

namespace coppice::planner::binder {
namespace {

using namespace expression;

size_t depth_of(const Plan& plan) {
  size_t deepest = 0;
  for (const PlanPtr& input : plan.inputs) deepest = std::max(deepest, depth_of(*input));
  return deepest + 1;
}

Relation bind_values(Scope& outer, const std::vector<ast::Exprs>& written) {
  Scope scope(outer, {});
  const size_t width = written[0].size();
  check_column_count(width);
  std::vector<Exprs> rows;
  rows.reserve(written.size());
  for (const ast::Exprs& row : written) {
    if (row.size() != width) {
      throw Error(sqlstate::syntax_error, "this row of VALUES has {} values, but the first has {}", row.size(), width)
          .at(row[0].position);
    }
    rows.push_back(bind_expressions(scope, row, {.name = "VALUES", .open_literals = true}));
  }
  std::vector<Field> fields;
  Exprs column(rows.size());
  for (size_t i = 0; i < width; ++i) {
    std::ranges::transform(rows, column.begin(), [&](const Exprs& row) { return row[i]; });
    fields.push_back({fmt::format("column{}", i + 1), common_type(column, "VALUES")});
    for (Exprs& row : rows) row[i] = make_cast(std::move(row[i]), fields.back().type);
  }
  return make_values(scope, std::move(rows), fields);
}

std::vector<Field> common_fields(std::span<const Relation> operands, std::string_view operation) {
  std::vector<Field> fields = fields_of(operands[0].columns);
  for (const Relation& operand : operands) {
    if (operand.columns.size() == fields.size()) continue;
    throw Error(sqlstate::syntax_error, "the queries of {} have {} and {} columns", operation, fields.size(),
                operand.columns.size());
  }
  const ExprPtr any_text = make_untyped_text("");
  Exprs column(operands.size());
  for (size_t i = 0; i < fields.size(); ++i) {
    std::ranges::transform(operands, column.begin(), [&](const Relation& operand) {
      return operand.columns[i].untyped ? any_text : operand.columns[i].expr;
    });
    fields[i].type = common_type(column, operation);
  }
  return fields;
}

Relation combine(Binder& binder, std::vector<Relation> operands, const ast::SetOperator& operation) {
  using Kind = ast::SetOperator::Kind;
  const bool is_union = operation.kind == Kind::Union;
  const bool is_except = operation.kind == Kind::Except;
  const std::vector<Field> fields = common_fields(operands, is_union ? "UNION" : is_except ? "EXCEPT" : "INTERSECT");
  std::vector<Type> types;
  types.reserve(fields.size());
  for (const Field& field : fields) types.push_back(field.type);

  Relation result{nullptr, new_columns(binder, fields)};
  SetNode node{SetNode::Kind::Union, is_union || operation.all, exprs_of(result.columns)};
  if (!is_union) node.kind = is_except ? SetNode::Kind::Except : SetNode::Kind::Intersect;
  result.plan = make_plan(std::move(node));
  for (Relation& operand : operands) result.plan->inputs.push_back(convert(binder, std::move(operand), types).plan);
  return is_union && !operation.all ? without_duplicates(binder, std::move(result)) : std::move(result);
}

Relation bind_set_operations(Scope& outer, const ast::Query& query) {
  Relation result = bind_query(outer, query.operands[0]);
  const std::vector<ast::SetOperator>& operators = query.operators;
  for (size_t next = 0, depth = 1; next < operators.size(); ++depth) {
    check_plan_depth(depth);
    const ast::SetOperator& first = operators[next];
    const auto continues_union = [&](const ast::SetOperator& other) {
      return first.kind == ast::SetOperator::Kind::Union && other.kind == first.kind && other.all == first.all;
    };
    std::vector<Relation> operands;
    operands.push_back(std::move(result));
    do {
      operands.push_back(bind_query(outer, query.operands[++next]));
    } while (next < operators.size() && continues_union(operators[next]));
    result = at_position(first.position, [&] { return combine(outer.binder, std::move(operands), first); });
  }
  return result;
}

Relation bind_body(Scope& outer, const ast::Query& query) {
  if (query.select) return bind_select(outer, bind_from(outer, {}, query.select->from), *query.select, query);
  Relation body = query.rows.empty() ? bind_set_operations(outer, query) : bind_values(outer, query.rows);
  if (query.order.empty() && !query.limit && !query.offset) return body;
  ast::Select everything;
  everything.items.push_back({{ast::Expr::Kind::Star, query.position}});
  return bind_select(outer, std::move(body), everything, query);
}

}  // namespace

Relation bind_query(Scope& outer, const ast::Query& query) {
  const parser::Nesting nesting(outer.binder.nesting, parser::query_nesting, query.position);
  return at_position(query.position, [&] {
    CommonTables with(outer, query.with);
    Relation result = bind_body(with.scope(), query);
    check_plan_depth(depth_of(*result.plan));
    return result;
  });
}

Relation with_known_types(Binder& binder, Relation query) {
  std::vector<Type> types;
  types.reserve(query.columns.size());
  for (const NamedColumn& column : query.columns) {
    types.push_back(column.expr->type.id == TypeId::Null ? TypeId::Varchar : column.expr->type);
  }
  return convert(binder, std::move(query), types);
}

Relation make_values(Scope& scope, std::vector<Exprs> rows, std::span<const Field> columns) {
  Relation result{nullptr, new_columns(scope.binder, columns)};
  if (scope.subqueries.empty()) {
    result.plan = make_plan(ValuesNode{std::move(rows), exprs_of(result.columns)});
    return result;
  }
  // A subquery needs a plan to be joined to, so each row becomes a SELECT without FROM.
  result.plan = make_plan(SetNode{SetNode::Kind::Union, true, exprs_of(result.columns)});
  for (const Exprs& row : rows) {
    NamedColumns values;
    for (size_t i = 0; i < row.size(); ++i) values.push_back({columns[i].name, row[i]});
    Relation select = project(scope.binder, join_subqueries(scope, one_row(), row), std::move(values));
    if (rows.size() == 1) return select;
    result.plan->inputs.push_back(std::move(select.plan));
  }
  return result;
}

NamedColumns new_columns(Binder& binder, std::span<const Field> fields) {
  NamedColumns columns;
  columns.reserve(fields.size());
  for (const Field& field : fields) columns.push_back({field.name, binder.new_column(field.type, field.name)});
  return columns;
}

}  // namespace coppice::planner::binder
