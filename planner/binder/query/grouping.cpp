#include "planner/binder/query/grouping.h"

#include <algorithm>

#include "expression/tree/build.h"
#include "planner/binder/expression/windows.h"
#include "planner/binder/query/subqueries.h"

namespace coppice::planner::binder {
namespace {

using namespace expression;
using Set = std::vector<size_t>;

void check_set_count(size_t count) {
  constexpr size_t max_sets = 4096;
  if (count > max_sets) throw Error(sqlstate::statement_too_complex, "there may be {} grouping sets at most", max_sets);
}

Set united(const Set& a, const Set& b) {
  Set both;
  std::ranges::set_union(a, b, std::back_inserter(both));
  return both;
}

std::vector<Set> product(const std::vector<Set>& left, const std::vector<Set>& right) {
  check_set_count(left.size() * right.size());
  std::vector<Set> sets;
  for (const Set& first : left) {
    for (const Set& second : right) sets.push_back(united(first, second));
  }
  return sets;
}

ExprPtr integer(int64_t number) {
  return make_constant(Value::of(TypeId::Integer, number));
}

}  // namespace

void Grouping::bind(std::span<const ast::GroupingElement> elements,
                    const std::function<ExprPtr(const ast::Expr&)>& bind_key) {
  Sets sets(1);
  for (const ast::GroupingElement& element : elements) {
    sets = product(sets, sets_of(element, bind_key));
    scope_.binder.charge(sets.size());
  }
  if (sets.size() == 1) return;
  node_.grouping_sets = std::move(sets);
  node_.set_index = scope_.binder.new_column(TypeId::BigInt, "grouping_set");
}

Grouping::Sets Grouping::sets_of(const ast::GroupingElement& element,
                                 const std::function<ExprPtr(const ast::Expr&)>& bind_key) {
  using Kind = ast::GroupingElement::Kind;
  Sets sets(element.kind == Kind::Sets ? 0 : 1);
  for (const ast::Expr& expr : element.exprs) sets[0] = united(sets[0], {add_group(bind_key(expr))});
  for (const ast::GroupingElement& part : element.parts) {
    const Sets inner = sets_of(part, bind_key);
    if (element.kind == Kind::Sets) {
      sets.insert(sets.end(), inner.begin(), inner.end());
    } else if (element.kind == Kind::Rollup) {
      sets.insert(sets.begin(), united(sets.front(), inner[0]));
    } else {
      sets = product(sets, {inner[0], {}});
    }
    check_set_count(sets.size());
  }
  return sets;
}

std::optional<size_t> Grouping::find_group(const Expr& expr) const {
  for (size_t i = 0; i < written_.size(); ++i) {
    if (same_expr(*written_[i], expr)) return i;
  }
  return std::nullopt;
}

size_t Grouping::add_group(const ExprPtr& expr) {
  if (const std::optional<size_t> known = find_group(*expr)) return *known;
  check_column_count(node_.groups.size() + 1);
  written_.push_back(expr);
  node_.groups.push_back({scope_.binder.new_key(), make_comparison_key(expr),
                          expr->kind == ExprKind::Column ? expr->name : to_sql(*expr)});
  return node_.groups.size() - 1;
}

bool Grouping::has_only_columns() const {
  return std::ranges::all_of(node_.groups, [](const Output& group) { return group.expr->kind == ExprKind::Column; });
}

void Grouping::set_input(PlanPtr input) {
  Exprs read;
  for (const Output& group : node_.groups) read.push_back(group.expr);
  for (const AggregateOutput& output : scope_.aggregates) {
    const AggregateCall& call = output.call;
    read.insert(read.end(), call.arguments.begin(), call.arguments.end());
    if (call.filter) read.push_back(call.filter);
    for (const SortKey& key : call.order) read.push_back(key.expr);
  }
  input_ = join_subqueries(scope_, std::move(input), read);
  for (const ColumnKey key : output_keys(*input_)) input_keys_.insert(key);

  for (Window& window : scope_.windows) {
    at_position(window.position, [&] { for_each_input(window, [&](ExprPtr& expr) { expr = rewrite(expr); }); });
  }
  for (Subquery& subquery : scope_.subqueries) {
    if (subquery.test) subquery.test = rewrite(subquery.test);
    if (subquery.guard) subquery.guard = rewrite(subquery.guard);
    replace_in_plan(*subquery.plan, [&](const ExprPtr& expr) { return replacement(expr); });
  }
}

ExprPtr Grouping::rewrite(const ExprPtr& expr) {
  return replace(expr, [&](const ExprPtr& part) { return replacement(part); });
}

ExprPtr Grouping::replacement(const ExprPtr& expr) {
  if (expr->kind == ExprKind::Constant) return expr;
  if (const std::optional<size_t> group = find_group(*expr)) return value_of_group(*group);
  if (expr->kind != ExprKind::Column) return nullptr;
  for (const GroupingCall& call : scope_.groupings) {
    if (call.column->column == expr->column) return grouping_value(call);
  }
  if (!input_keys_.contains(expr->column)) return expr;
  if (!is_determined_by_key(expr->column))
    throw Error(sqlstate::grouping_error, "the column \"{}\" must be in GROUP BY or inside an aggregate", expr->name);
  return value_of_group(add_group(expr));
}

/// Where the rows are grouped by a comparison key, the least of the equal values stands for them.
ExprPtr Grouping::value_of_group(size_t group) {
  ExprPtr key = column_of(node_.groups[group]);
  if (node_.groups[group].expr == written_[group]) return key;
  const AggregateCall least = make_aggregate("min", {written_[group]});
  std::vector<AggregateOutput>& aggregates = scope_.aggregates;
  auto found =
      std::ranges::find_if(aggregates, [&](const AggregateOutput& known) { return same_aggregate(known.call, least); });
  if (found == aggregates.end()) found = aggregates.insert(found, {scope_.binder.new_key(), least});
  return make_case({make_not(make_is_null(key)), column_of(*found)}, nullptr);
}

ExprPtr Grouping::grouping_value(const GroupingCall& call) const {
  std::vector<size_t> groups;
  for (const ExprPtr& argument : call.arguments) {
    const std::optional<size_t> group = find_group(*argument);
    if (!group) throw Error(sqlstate::grouping_error, "each argument of grouping() must be in GROUP BY");
    groups.push_back(*group);
  }
  scope_.binder.charge(node_.grouping_sets.size());
  Exprs branches;
  for (size_t set = 0; set < node_.grouping_sets.size(); ++set) {
    int64_t mask = 0;
    for (const size_t group : groups) mask = mask * 2 + !std::ranges::binary_search(node_.grouping_sets[set], group);
    if (mask == 0) continue;
    branches.push_back(make_compare(Comparison::Equal, node_.set_index, integer(static_cast<int64_t>(set))));
    branches.push_back(integer(mask));
  }
  return make_case(std::move(branches), integer(0));
}

/// A table's other columns have one value in a group where its whole primary key is grouped by.
bool Grouping::is_determined_by_key(ColumnKey column) const {
  const auto is_grouped = [&](ColumnKey key) {
    return std::ranges::any_of(node_.groups, [&](const Output& group) {
      return group.expr->kind == ExprKind::Column && group.expr->column == key;
    });
  };
  return node_.grouping_sets.empty() && std::ranges::any_of(scope_.binder.keyed_tables, [&](const KeyedTable& table) {
           return column >= table.first && column <= table.last && std::ranges::all_of(table.primary_key, is_grouped);
         });
}

PlanPtr Grouping::finish() {
  node_.aggregates = scope_.aggregates;
  return make_plan(std::move(node_), std::move(input_));
}

}  // namespace coppice::planner::binder
