// One SELECT. All its clauses are bound over the columns of FROM first; the plan is then built from the bottom up.
#include <algorithm>

#include "common/text/names.h"
#include "expression/tree/build.h"
#include "planner/binder/expression/expressions.h"
#include "planner/binder/expression/windows.h"
#include "planner/binder/query/grouping.h"
#include "planner/binder/query/queries.h"
#include "planner/binder/query/subqueries.h"

namespace coppice::planner::binder {
namespace {

using namespace expression;
using Kind = ast::Expr::Kind;

/// A sort key that is one of the items.
struct ItemKey {
  size_t item = 0;
  bool descending = false;
  bool nulls_first = false;
};

ExprPtr bind_count(Scope& scope, const std::optional<ast::Expr>& count, std::string_view clause) {
  if (!count) return nullptr;
  ExprPtr bound = bind_expression(scope, *count, {.name = clause, .open_literals = true});
  if (bound->type.id == TypeId::Null) return nullptr;
  if (!bound->type.is_numeric() && !bound->untyped)
    throw Error(sqlstate::datatype_mismatch, "{} needs a number, not {}", clause, bound->type.name())
        .at(count->position);
  return make_cast(std::move(bound), TypeId::BigInt);
}

/// For what a LimitNode cannot do: WITH TIES, or a count that is a subquery of `scope`. The rows lose their order.
PlanPtr limit_by_filter(Scope& scope, PlanPtr input, const std::vector<SortKey>& order, const LimitNode& limit,
                        bool with_ties) {
  const ExprPtr zero = make_constant(Value::bigint(0));
  const ExprPtr number = scope.binder.new_column(TypeId::BigInt, "row_number");
  const ExprPtr rank = with_ties ? scope.binder.new_column(TypeId::BigInt, "rank") : number;
  WindowNode window{{}, order, {{number->column, WindowCall::Kind::RowNumber, TypeId::BigInt}}};
  if (with_ties) window.calls.push_back({rank->column, WindowCall::Kind::Rank, TypeId::BigInt});
  const ExprPtr offset =
      limit.offset
          ? make_call("checked_row_count", {make_coalesce({limit.offset, zero}), make_constant(Value::boolean(true))})
          : zero;
  Exprs conditions{make_compare(Comparison::Greater, number, offset)};
  if (limit.limit) {
    const ExprPtr count = make_call(
        "checked_row_count",
        {make_coalesce({limit.limit, make_constant(Value::bigint(INT64_MAX))}), make_constant(Value::boolean(false))});
    conditions.push_back(make_compare(Comparison::Greater, count, zero));
    conditions.push_back(make_compare(Comparison::LessOrEqual, make_call("-", {rank, offset}), count));
  }
  return filter(scope, make_plan(std::move(window), std::move(input)), make_and(std::move(conditions)));
}

class SelectBinder {
 public:
  SelectBinder(Scope& outer, Relation from, const ast::Select& select)
      : select_(select),
        binder_(outer.binder),
        scope_(outer, std::move(from.columns)),
        grouping_(scope_),
        plan_(from.plan ? std::move(from.plan) : one_row()) {}

  Relation bind(const ast::Query& query) {
    declare_windows(scope_, select_.windows);
    bind_items();
    if (select_.where) {
      const ExprPtr where = bind_condition(scope_, *select_.where, {.name = "WHERE", .open_literals = true});
      plan_ = filter(scope_, std::move(plan_), where);
    }
    bind_groups();
    if (select_.having) {
      having_ = bind_condition(scope_, *select_.having,
                               {.name = "HAVING", .open_literals = grouping_.has_only_columns(), .aggregates = true});
    }
    if (select_.qualify)
      qualify_ =
          bind_condition(scope_, *select_.qualify,
                         {.name = "QUALIFY", .open_literals = !has_group_by(), .aggregates = true, .windows = true});
    bind_order(query.order);
    bind_distinct_on();

    if (is_grouped()) group();
    if (having_) plan_ = filter(scope_, std::move(plan_), having_);
    plan_ = compute_windows(scope_, std::move(plan_));
    if (qualify_) plan_ = filter(scope_, std::move(plan_), qualify_);
    plan_ = join_subqueries(scope_, std::move(plan_), exprs_of(items_));
    return finish(project(binder_, std::move(plan_), std::move(items_)), query);
  }

 private:
  bool has_group_by() const { return select_.group_by_all || !select_.group_by.empty(); }

  bool is_grouped() const {
    return has_group_by() || having_ || !scope_.aggregates.empty() || !scope_.groupings.empty();
  }

  void add_item(NamedColumn item, Position position) {
    check_column_count(items_.size() + 1);
    items_.push_back(std::move(item));
    positions_.push_back(position);
  }

  void bind_items() {
    const bool is_compared = has_group_by() || select_.distinct || !select_.distinct_on.empty();
    const Clause clause{.name = "SELECT", .open_literals = !is_compared, .aggregates = true, .windows = true};
    for (const ast::SelectItem& item : select_.items) {
      const Position position = item.expr.position;
      if (item.expr.kind == Kind::Star) {
        for (NamedColumn& column : at_position(position, [&] { return scope_.expand(item.expr); }))
          add_item(std::move(column), position);
        continue;
      }
      const ExprPtr expr = bind_expression(scope_, item.expr, clause);
      const bool has_alias = !item.alias.text.empty();
      add_item({has_alias ? item.alias.text : default_name(scope_, item.expr, expr), expr}, position);
      if (has_alias) scope_.aliases.push_back(items_.back());
    }
    visible_items_ = items_.size();
  }

  /// The item that `key` gives the position or the name of.
  std::optional<size_t> named_item(const ast::Expr& key, std::string_view clause) {
    if (key.kind == Kind::Literal) {
      const Value& value = binder_.fixed_literal(key.slot);
      if (!value.type().is_integer()) {
        throw Error(sqlstate::syntax_error, "a constant in {} must be the position of a column", clause)
            .at(key.position);
      }
      if (value.as<Int128>() >= 1 && value.as<Int128>() <= Int128{visible_items_}) return value.as<size_t>() - 1;
      throw Error(sqlstate::invalid_column_reference, "a position in {} must be from 1 to {}", clause, visible_items_)
          .at(key.position);
    }
    if (key.kind != Kind::Column || !key.qualifier.empty()) return std::nullopt;
    std::optional<size_t> found;
    for (size_t i = 0; i < visible_items_; ++i) {
      if (!same_name(items_[i].name, key.name)) continue;
      if (found && !same_expr(*items_[*found].expr, *items_[i].expr))
        throw Error(sqlstate::ambiguous_column, "\"{}\" in {} is ambiguous", key.name, clause).at(key.position);
      if (!found) found = i;
    }
    return found;
  }

  /// Here a column of FROM comes before an item of the same name.
  ExprPtr bind_group_key(const ast::Expr& key) {
    constexpr Clause clause{"GROUP BY"};
    const bool is_input = key.kind == Kind::Column && scope_.find_own(key);
    const std::optional<size_t> item = is_input ? std::nullopt : named_item(key, clause.name);
    if (!item) return bind_expression(scope_, key, clause);
    scope_.check_allowed(items_[*item].expr, clause);
    return items_[*item].expr;
  }

  void bind_groups() {
    grouping_.bind(select_.group_by, [&](const ast::Expr& key) {
      return at_position(key.position, [&] { return bind_group_key(key); });
    });
    if (!select_.group_by_all) return;
    for (const NamedColumn& item : items_) {
      const bool is_constant = columns_of({item.expr}).empty() && !scope_.aggregates.empty();
      if (!is_constant && !scope_.has_aggregate(item.expr) && !scope_.has_window(item.expr))
        grouping_.add_group(item.expr);
    }
  }

  /// The item that `key` means. Where there is none, one is added that the result leaves out.
  size_t item_for(const ast::Expr& key, std::string_view clause) {
    if (const std::optional<size_t> item = named_item(key, clause)) return *item;
    const ExprPtr expr = bind_expression(scope_, key, {.name = clause, .aggregates = true, .windows = true});
    for (size_t i = 0; i < items_.size(); ++i) {
      if (same_expr(*items_[i].expr, *expr)) return i;
    }
    if (select_.distinct) {
      throw Error(sqlstate::invalid_column_reference, "with SELECT DISTINCT, each key of ORDER BY must be selected")
          .at(key.position);
    }
    add_item({expr->kind == ExprKind::Column ? expr->name : to_sql(*expr), expr}, key.position);
    return items_.size() - 1;
  }

  void bind_order(const ast::SortKeys& keys) {
    const auto add = [&](size_t item, const ast::SortKey& key) {
      if (std::ranges::count(order_, item, &ItemKey::item) == 0)
        order_.push_back({item, key.descending, key.nulls_first});
    };
    for (const ast::SortKey& key : keys) {
      if (key.expr.kind != Kind::Star) {
        add(item_for(key.expr, "ORDER BY"), key);
        continue;
      }
      for (size_t item = 0; item < visible_items_; ++item) add(item, key);
    }
  }

  void bind_distinct_on() {
    for (const ast::Expr& key : select_.distinct_on) distinct_on_.push_back(item_for(key, "DISTINCT ON"));
  }

  void group() {
    grouping_.set_input(std::move(plan_));
    for (size_t i = 0; i < items_.size(); ++i) {
      items_[i].expr = at_position(positions_[i], [&] { return grouping_.rewrite(items_[i].expr); });
    }
    if (having_) having_ = at_position(select_.having->position, [&] { return grouping_.rewrite(having_); });
    if (qualify_) qualify_ = at_position(select_.qualify->position, [&] { return grouping_.rewrite(qualify_); });
    plan_ = grouping_.finish();
  }

  /// `result` has a column for each item.
  Relation finish(Relation result, const ast::Query& query) {
    if (select_.distinct) result = without_duplicates(binder_, std::move(result));
    std::vector<SortKey> order;
    order.reserve(order_.size());
    for (const ItemKey& key : order_)
      order.push_back({make_comparison_key(result.columns[key.item].expr), key.descending, key.nulls_first});
    if (!distinct_on_.empty()) {
      Exprs partition;
      for (const size_t item : distinct_on_) partition.push_back(make_comparison_key(result.columns[item].expr));
      result.plan = first_rows(binder_, std::move(result.plan), std::move(partition), order);
    }
    Scope counts(*scope_.outer, {});
    LimitNode limit{bind_count(counts, query.limit, "LIMIT"), bind_count(counts, query.offset, "OFFSET")};
    const bool numbers_rows = query.with_ties || !counts.subqueries.empty();
    if (numbers_rows)
      result.plan = limit_by_filter(counts, std::move(result.plan), order, std::exchange(limit, {}), query.with_ties);
    if (!order.empty()) result.plan = make_plan(SortNode{std::move(order)}, std::move(result.plan));
    if (limit.limit || limit.offset) result.plan = make_plan(std::move(limit), std::move(result.plan));
    if (result.columns.size() == visible_items_ && distinct_on_.empty() && !numbers_rows) return result;
    result.columns.resize(visible_items_);
    return project(binder_, std::move(result.plan), std::move(result.columns));
  }

  const ast::Select& select_;
  Binder& binder_;
  Scope scope_;
  Grouping grouping_;
  PlanPtr plan_;

  NamedColumns items_;  ///< the select list, then what only ORDER BY and DISTINCT ON need
  std::vector<Position> positions_;
  size_t visible_items_ = 0;
  ExprPtr having_;
  ExprPtr qualify_;
  std::vector<ItemKey> order_;
  std::vector<size_t> distinct_on_;
};

}  // namespace

Relation bind_select(Scope& outer, Relation from, const ast::Select& select, const ast::Query& query) {
  return SelectBinder(outer, std::move(from), select).bind(query);
}

}  // namespace coppice::planner::binder
