// Each rule is given a plan and must return another. Plans are written as `node[details](inputs)`, without their
// projections.
#include "planner/rules/rules.h"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <array>
#include <numeric>

#include "expression/rewrite/simplify.h"
#include "planner/binder/bind.h"
#include "tests/support/tables.h"

namespace coppice::planner {
namespace {

template <typename Items, typename Text>
std::string list(const Items& items, const Text& text) {
  std::vector<std::string> texts;
  std::ranges::transform(items, std::back_inserter(texts), text);
  return fmt::format("{}", fmt::join(texts, ", "));
}

std::string sql_of(const ExprPtr& expr) {
  return expression::to_sql(*expr);
}

class Rules : public testing::Test {
 protected:
  Rules() {
    add_table("sale", 1000, {{"shop", 20}, {"item", 7}, {"amount", 100}});
    add_table("shop", 20, {{"shop_id", 20}, {"city", 5}});
    add_table("city", 5, {{"city_id", 5}, {"size", 2}});
    add_table("tag", 70, {{"tagged", 7}, {"weight", 10}});
    planning_.snapshot = store_->snapshot();
  }

  /// A column's values are the row's number modulo the number given for it.
  void add_table(const std::string& name, int rows, const std::vector<std::pair<std::string, int>>& columns) {
    testing_support::NamedVectors vectors;
    for (const auto& [column, distinct] : columns) {
      std::vector<Value> values(rows);
      for (int row = 0; row < rows; ++row) values[row] = Value::bigint(row % distinct);
      vectors.emplace_back(column, Vector::of(TypeId::BigInt, values));
    }
    testing_support::make_table(*store_, name, vectors);
  }

  PlanPtr bind(std::string_view sql) const {
    Binding binding = bind_statement(parser::scan_statement({sql}, {}), *planning_.snapshot, {}, Literals::Constants);
    return std::move(std::get<Query>(binding.statement).plan);
  }

  PlanPtr fused(std::string_view sql) {
    PlanPtr plan = push_down_filters(bind(sql));
    prune_columns(plan);
    return fuse_stars(std::move(plan), planning_);
  }

  std::string text(const PlanPtr& plan) const {
    const std::string inputs = "(" + list(plan->inputs, [&](const PlanPtr& input) { return text(input); }) + ")";
    if (plan->as<ProjectNode>()) return text(plan->inputs[0]);
    if (const auto* node = plan->as<TableNode>()) {
      const std::string columns = list(node->columns, [](const Output& column) { return column.expr->name; });
      return planning_.snapshot->find_table(node->table)->name + (shows_columns_ ? "[" + columns + "]" : "");
    }
    if (const auto* node = plan->as<StarNode>()) {
      std::string tables = node->star.fact->name;
      for (const Dimension& dimension : node->star.dimensions) tables += " " + dimension.table->name;
      return fmt::format("star[{}: {}]", tables, list(node->star.conditions, sql_of));
    }
    if (const auto* node = plan->as<FilterNode>()) return "filter[" + list(node->conditions, sql_of) + "]" + inputs;
    if (const auto* node = plan->as<JoinNode>()) {
      constexpr std::array kinds{"inner", "left", "right", "full", "semi", "anti", "mark", "single"};
      return fmt::format("{}[{}]{}", kinds.at(static_cast<size_t>(node->kind)), list(node->conditions, sql_of), inputs);
    }
    if (const auto* node = plan->as<SortNode>())
      return (node->top ? fmt::format("top[{}]", *node->top) : "sort") + inputs;
    if (const auto* node = plan->as<AggregateNode>())
      return fmt::format("aggregate[{}]{}", node->aggregates.size(), inputs);
    return (plan->as<LimitNode>() ? "limit" : plan->as<SetNode>() ? "set" : "other") + inputs;
  }

  /// The plan of `before`, with its filters pushed down, must be `after`, and must not have been that already.
  void expect_pushed(std::string_view before, std::string_view after) {
    EXPECT_NE(text(bind(before)), after);
    EXPECT_EQ(text(push_down_filters(bind(before))), after);
  }

  std::unique_ptr<storage::Store> store_ = storage::Store::temporary();
  QueryContext context_;
  PlanningContext planning_{nullptr, context_};
  bool shows_columns_ = false;
};

TEST_F(Rules, PushesEachConditionToTheLowestNodeThatHasItsColumns) {
  expect_pushed("SELECT 1 FROM sale, shop WHERE shop = shop_id AND city = 2 AND amount = 5",
                "inner[shop = shop_id](filter[amount = 5](sale), filter[city = 2](shop))");
  expect_pushed("SELECT * FROM (SELECT item, sum(amount) FROM sale GROUP BY 1) s WHERE item = 3",
                "aggregate[1](filter[item = 3](sale))");
  expect_pushed("SELECT * FROM (SELECT item FROM sale UNION ALL SELECT tagged FROM tag) s WHERE item = 3",
                "set(filter[item = 3](sale), filter[tagged = 3](tag))");
}

TEST_F(Rules, MakesAnOuterJoinInnerOnlyIfItsPaddingIsDropped) {
  expect_pushed("SELECT 1 FROM sale LEFT JOIN tag ON item = tagged WHERE weight = 1",
                "inner[item = tagged](sale, filter[weight = 1](tag))");
  expect_pushed("SELECT 1 FROM sale FULL JOIN tag ON item = tagged WHERE amount = 1",
                "left[item = tagged](filter[amount = 1](sale), tag)");
  expect_pushed("SELECT 1 FROM sale LEFT JOIN tag ON item = tagged WHERE weight IS NULL AND amount = 1",
                "filter[weight IS NULL](left[item = tagged](filter[amount = 1](sale), tag))");
}

TEST_F(Rules, PushesNothingThroughALimit) {
  EXPECT_EQ(text(push_down_filters(bind("SELECT * FROM (SELECT item FROM sale LIMIT 5) s WHERE item = 3"))),
            "filter[item = 3](limit(sale))");
}

TEST_F(Rules, PrunesColumnsAndAggregatesThatNothingReads) {
  shows_columns_ = true;
  PlanPtr plan =
      bind("SELECT n FROM (SELECT item, count(*) AS n, sum(amount) FROM (SELECT * FROM sale) a GROUP BY 1) b");
  EXPECT_EQ(text(plan), "aggregate[2](sale[shop, item, amount])");
  prune_columns(plan);
  EXPECT_EQ(text(plan), "aggregate[1](sale[item])");
}

TEST_F(Rules, FusesJoinsOnUniqueKeysIntoOneStar) {
  EXPECT_EQ(text(fused("SELECT amount FROM city, shop, sale WHERE shop = shop_id AND city = city_id AND size = 1")),
            "star[sale shop city: shop_id IS NOT NULL, size = 1]");
  EXPECT_EQ(text(fused("SELECT size FROM sale LEFT JOIN city ON item = city_id")), "star[sale city: ]");
  EXPECT_EQ(text(fused("SELECT weight FROM sale JOIN shop ON shop = shop_id JOIN tag ON item = tagged")),
            "inner[item = tagged](star[sale shop: shop_id IS NOT NULL], star[tag: ])");
}

TEST_F(Rules, MergesConditionsOnOneColumnAndPutsThoseThatCanFailLast) {
  const auto star_of = [&](const std::string& condition) {
    PlanPtr plan = fused("SELECT item FROM sale WHERE " + condition);
    while (!plan->as<StarNode>()) plan = std::move(plan->inputs[0]);
    return plan;
  };
  const PlanPtr plan = star_of("amount > 1 AND 10 / item = 2");
  plan->as<StarNode>()->star.conditions.push_back(star_of("amount < 5")->as<StarNode>()->star.conditions[0]);
  plan->as<StarNode>()->star.conditions.push_back(star_of("shop = 1")->as<StarNode>()->star.conditions[0]);
  EXPECT_EQ(text(plan), "star[sale: amount >= 2, 10 / item = 2, amount <= 4, shop = 1]");
  merge_conditions(*plan);
  EXPECT_EQ(text(plan), "star[sale: amount BETWEEN 2 AND 4, shop = 1, 10 / item = 2]");
}

TEST_F(Rules, HoldsTheSmallerInputOfAJoinInMemory) {
  const std::string sql = "SELECT amount FROM sale JOIN tag ON item = tagged WHERE amount = 5";
  EXPECT_EQ(text(fused(sql)), "inner[item = tagged](star[sale: amount = 5], star[tag: ])");
  EXPECT_EQ(text(order_joins(fused(sql), planning_)), "inner[item = tagged](star[tag: ], star[sale: amount = 5])");
}

TEST_F(Rules, TellsASortHowManyRowsTheLimitWants) {
  const PlanPtr plan = bind("SELECT item FROM sale ORDER BY amount LIMIT 5 OFFSET 2");
  EXPECT_EQ(text(plan), "limit(sort(sale))");
  replace_in_plan(*plan, expression::simplify);
  keep_top_rows(*plan);
  EXPECT_EQ(text(plan), "limit(top[7](sale))");
}

}  // namespace
}  // namespace coppice::planner
