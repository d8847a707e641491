#include "common/text/names.h"
#include "parser/tree_reader_internal.h"

namespace coppice::parser {
namespace {

using ast::Expr;
using ast::GroupingElement;
using ast::Query;

ast::SortKey sort_key(Expr expr, Grammar::DirectionContext* direction) {
  const bool descending = direction->descending != nullptr;
  return {std::move(expr), descending, direction->nulls ? token_of(direction->nulls).is("FIRST") : descending};
}

GroupingElement grouping_set(Expr expr) {
  GroupingElement set;
  if (expr.kind == Expr::Kind::Row) {
    set.exprs = std::move(expr.operands);
  } else {
    set.exprs.push_back(std::move(expr));
  }
  return set;
}

/// `inner` as the body of a query that can take clauses of its own.
Query enclosed(Query inner) {
  Query outer{inner.position};
  outer.operands.push_back(std::move(inner));
  return outer;
}

}  // namespace

Query TreeReader::query(Grammar::QueryContext* rule) {
  return query(rule->withClause(), rule->queryBody());
}

std::shared_ptr<const Query> TreeReader::shared_query(Grammar::QueryContext* rule) {
  return std::make_shared<const Query>(query(rule));
}

Query TreeReader::query(Grammar::WithClauseContext* with_rule, Grammar::QueryBodyContext* body) {
  const Nesting nesting(depth_, query_nesting, position_of(body));
  Query result = set_operations(body);
  if (with_rule && !result.with.empty()) result = enclosed(std::move(result));
  order_and_limit(body, result);
  if (with_rule) result.with = with(with_rule);
  return result;
}

std::vector<ast::CommonTable> TreeReader::with(Grammar::WithClauseContext* rule) {
  std::vector<ast::CommonTable> tables;
  if (!rule) return tables;
  for (Grammar::CommonTableContext* table : rule->commonTable()) {
    tables.push_back({read_name(table->name()), read_names(table->nameList()), shared_query(table->subquery()->query()),
                      rule->recursive != nullptr});
  }
  return tables;
}

Query TreeReader::set_operations(Grammar::QueryBodyContext* rule) {
  const std::vector<Grammar::IntersectionContext*> operands = rule->intersection();
  if (operands.size() == 1) return intersection(operands[0]);
  Query result{position_of(rule)};
  for (Grammar::IntersectionContext* operand : operands) result.operands.push_back(intersection(operand));
  for (Grammar::UnionOperatorContext* step : rule->unionOperator()) {
    using enum ast::SetOperator::Kind;
    result.operators.push_back(
        {token_of(step->kind).is("UNION") ? Union : Except, step->all != nullptr, position_of(step)});
  }
  return result;
}

Query TreeReader::intersection(Grammar::IntersectionContext* rule) {
  const std::vector<Grammar::QueryPrimaryContext*> operands = rule->queryPrimary();
  if (operands.size() == 1) return query_primary(operands[0]);
  Query result{position_of(rule)};
  for (Grammar::QueryPrimaryContext* operand : operands) result.operands.push_back(query_primary(operand));
  for (Grammar::IntersectOperatorContext* step : rule->intersectOperator()) {
    result.operators.push_back({ast::SetOperator::Kind::Intersect, step->all != nullptr, position_of(step)});
  }
  return result;
}

Query TreeReader::query_primary(Grammar::QueryPrimaryContext* rule) {
  Query result{position_of(rule)};
  if (!rule->rows.empty()) {
    result.rows.reserve(rule->rows.size());
    for (Grammar::RowContext* row_rule : rule->rows) result.rows.push_back(row(row_rule));
  } else if (rule->select()) {
    result.select = std::make_shared<const ast::Select>(select(rule->select()));
  } else if (rule->subquery()) {
    result = query(rule->subquery()->query());
  } else {
    ast::Select everything;
    everything.items.push_back({{Expr::Kind::Star, result.position}});
    everything.from.push_back({ast::FromItem::Kind::Table, read_table_name(rule->qualifiedName())});
    result.select = std::make_shared<const ast::Select>(std::move(everything));
  }
  return result;
}

void TreeReader::order_and_limit(Grammar::QueryBodyContext* rule, Query& query) {
  Grammar::OrderByContext* order = rule->orderBy();
  Grammar::LimitContext* limit = rule->limit();
  Grammar::OffsetContext* offset = rule->offset();
  if (!order && !limit && !offset) return;
  if (query.limit || query.offset) query = enclosed(std::move(query));

  if (order && order->all) query.order = {sort_key({Expr::Kind::Star, position_of(order)}, order->direction())};
  if (order && !order->all) query.order = sort_keys(order->sortKeys());
  if (limit && !limit->all) query.limit = limit->value() ? value(limit->value()) : Expr{Expr::Kind::One};
  query.with_ties = limit != nullptr && limit->ties != nullptr;
  if (query.with_ties && query.order.empty())
    throw Error(sqlstate::syntax_error, "WITH TIES needs ORDER BY").at(position_of(limit));
  if (offset) query.offset = value(offset->value());
}

ast::SortKeys TreeReader::sort_keys(Grammar::SortKeysContext* rule) {
  ast::SortKeys keys;
  if (!rule) return keys;
  for (Grammar::SortKeyContext* key : rule->sortKey()) {
    keys.push_back(sort_key(expression(key->expression()), key->direction()));
  }
  return keys;
}

ast::Select TreeReader::select(Grammar::SelectContext* rule) {
  ast::Select result;
  result.distinct_on = expressions(rule->expressions());
  result.distinct = rule->distinct != nullptr && result.distinct_on.empty();
  for (Grammar::SelectItemContext* item : rule->selectItem()) result.items.push_back(select_item(item));
  result.from = from_list(rule->fromList());
  result.where = where(rule->where());
  if (Grammar::GroupByContext* group_by = rule->groupBy()) {
    for (auto* element : group_by->groupingElement()) result.group_by.push_back(grouping_element(element));
    result.group_by_all = result.group_by.empty();
  }
  if (rule->qualify) result.qualify = expression(rule->qualify);
  if (rule->having) result.having = expression(rule->having);
  for (Grammar::NamedWindowContext* named : rule->namedWindow()) {
    result.windows.push_back({read_name(named->name()), window(named->window())});
  }
  return result;
}

ast::SelectItem TreeReader::select_item(Grammar::SelectItemContext* rule) {
  if (Grammar::ExpressionContext* item = rule->expression())
    return {expression(item), rule->label() ? read_name(rule->label()) : read_name(rule->name())};
  Expr star{Expr::Kind::Star, position_of(rule)};
  if (rule->qualifiedName()) {
    ast::TableName table = read_table_name(rule->qualifiedName());
    star.schema = std::move(table.schema);
    star.qualifier = std::move(table.name);
  }
  return {std::move(star)};
}

GroupingElement TreeReader::grouping_element(Grammar::GroupingElementContext* rule) {
  const Nesting nesting(depth_, 1, position_of(rule));
  GroupingElement result;
  if (!rule->expression()) {
    for (auto* part : rule->groupingElement()) result.parts.push_back(grouping_element(part));
    if (!result.parts.empty()) result.kind = GroupingElement::Kind::Sets;
    return result;
  }
  Expr expr = expression(rule->expression());
  const bool is_plain_call = expr.kind == Expr::Kind::Call && !expr.clauses && !expr.operands.empty();
  if (!is_plain_call || (expr.name != "rollup" && expr.name != "cube")) return grouping_set(std::move(expr));
  result.kind = expr.name == "rollup" ? GroupingElement::Kind::Rollup : GroupingElement::Kind::Cube;
  for (Expr& part : expr.operands) result.parts.push_back(grouping_set(std::move(part)));
  return result;
}

std::vector<ast::FromItem> TreeReader::from_list(Grammar::FromListContext* rule) {
  std::vector<ast::FromItem> items;
  if (!rule) return items;
  for (Grammar::JoinedTableContext* item : rule->joinedTable()) items.push_back(joined_table(item));
  return items;
}

ast::FromItem TreeReader::joined_table(Grammar::JoinedTableContext* rule) {
  const Nesting nesting(depth_, 1, position_of(rule));
  ast::FromItem first = table_primary(rule->tablePrimary());
  const std::vector<Grammar::JoinContext*> joins = rule->join();
  if (joins.empty()) return first;
  ast::FromItem result{ast::FromItem::Kind::Joined, {{}, {}, position_of(rule)}};
  result.first = std::make_shared<const ast::FromItem>(std::move(first));
  for (Grammar::JoinContext* step : joins) result.joins.push_back(join(step));
  return result;
}

ast::Join TreeReader::join(Grammar::JoinContext* rule) {
  using enum ast::Join::Kind;
  ast::Join result{Inner, position_of(rule),
                   rule->joinedTable() ? joined_table(rule->joinedTable()) : table_primary(rule->tablePrimary()),
                   rule->natural != nullptr, read_names(rule->nameList())};
  if (!rule->cross && rule->joinKind()->outer) {
    const Token& side = token_of(rule->joinKind()->outer);
    result.kind = side.is("LEFT") ? Left : side.is("RIGHT") ? Right : Full;
  }
  if (rule->expression()) result.condition = expression(rule->expression());
  return result;
}

ast::FromItem TreeReader::table_primary(Grammar::TablePrimaryContext* rule) {
  using enum ast::FromItem::Kind;
  ast::FromItem result{Subquery, {{}, {}, position_of(rule)}};
  if (rule->qualifiedName()) {
    result = {rule->call ? Function : Table, read_table_name(rule->qualifiedName()), expressions(rule->expressions())};
  } else if (rule->query()) {
    result.query = shared_query(rule->query());
  } else {
    result = joined_table(rule->joinedTable());
  }
  if (rule->lateral) result.lateral = true;
  if (rule->ordinality) result.with_ordinality = true;
  if (Grammar::TableSampleContext* sample = rule->tableSample()) {
    const ast::Name method = read_name(sample->name());
    if (!same_name(method.text, "bernoulli") && !same_name(method.text, "system")) {
      throw Error(sqlstate::undefined_object, "no sampling method \"{}\"; use BERNOULLI or SYSTEM", method.text)
          .at(method.position);
    }
    result.sample.push_back(expression(sample->percent));
    if (sample->seed) result.sample.push_back(expression(sample->seed));
  }
  if (rule->alias()) {
    result.alias = read_name(rule->alias()->name());
    result.column_aliases = read_names(rule->nameList());
  }
  return result;
}

ast::Window TreeReader::window(Grammar::WindowContext* rule) {
  ast::Window result{read_name(rule->name()), false, expressions(rule->expressions()), sort_keys(rule->sortKeys())};
  if (Grammar::FrameContext* frame = rule->frame()) {
    result.frame = ast::Frame{lower_case(token_of(frame->unit).text), frame_bound(frame->frameBound(0))};
    if (frame->frameBound(1)) result.frame->end = frame_bound(frame->frameBound(1));
  }
  return result;
}

ast::FrameBound TreeReader::frame_bound(Grammar::FrameBoundContext* rule) {
  using enum ast::FrameBound::Side;
  if (!rule->side) return {CurrentRow};
  ast::FrameBound bound{token_of(rule->side).is("PRECEDING") ? Preceding : Following};
  if (rule->value()) bound.offset = value(rule->value());
  return bound;
}

}  // namespace coppice::parser
