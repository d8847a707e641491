// The optimiser's rules, through SQL. OFFSET 0 hides a table from every rule, which gives the plain plan to compare
// with.
#include <gmock/gmock.h>

#include <fmt/core.h>

#include "engine/database.h"
#include "tests/support/random.h"
#include "tests/support/sessions.h"

namespace coppice::engine {
namespace {

using testing::HasSubstr;
using testing::Not;
using testing_support::Random;

class Optimizer : public testing::Test {
 protected:
  void SetUp() override {
    text_of(
        "CREATE TABLE sale AS SELECT i AS id, nullif(i * 7 % 23, 3) AS shop, i % 11 AS item, nullif(i % 9, 0) AS n "
        "FROM generate_series(1, 300) s(i);"
        "CREATE TABLE shop AS SELECT i AS id, nullif(i % 5, 2) AS n, i % 3 AS item FROM generate_series(0, 19) s(i);"
        "CREATE TABLE tag AS SELECT i % 7 AS id, nullif(i % 4, 1) AS n, i AS item FROM generate_series(0, 13) s(i)");
  }

  std::string text_of(const std::string& sql) { return testing_support::rows_of(session_, sql); }

  std::string plan_of(const std::string& sql) { return text_of("EXPLAIN " + sql); }

  Database database_{{}};
  Session session_{database_};
};

TEST_F(Optimizer, MakesAJoinOnAUniqueKeyALookUp) {
  const std::string plan = plan_of("SELECT sum(sale.n) FROM shop, sale WHERE shop.id = sale.shop AND shop.n = 1");
  EXPECT_THAT(plan, HasSubstr("look up: shop by shop = id"));
  EXPECT_THAT(plan, Not(HasSubstr(" join")));
}

TEST_F(Optimizer, HashesOnceTheKeyHasADuplicate) {
  const std::string sql = "SELECT count(*) FROM sale JOIN shop ON shop.id = sale.shop WHERE sale.shop = 1";
  EXPECT_EQ(text_of(sql), "13");
  text_of("INSERT INTO shop VALUES (1, 1, 1)");
  EXPECT_THAT(plan_of(sql), HasSubstr("Inner join"));
  EXPECT_EQ(text_of(sql), "26");
}

TEST_F(Optimizer, SkipsALookUpThatAlwaysFindsItsRowUntilOneDoesNot) {
  const std::string sql = "SELECT count(*) FROM sale JOIN shop ON shop.id = sale.item";
  EXPECT_THAT(plan_of(sql), Not(HasSubstr("where:")));
  text_of("DELETE FROM shop WHERE id = 0");
  EXPECT_EQ(text_of(sql), "273");
}

TEST_F(Optimizer, ReadsNoRowWhereADimensionsConditionsContradictEachOther) {
  text_of(
      "CREATE INDEX ON sale JOIN shop ON shop = shop.id (shop.n, shop.item); DELETE FROM shop WHERE id = 4; "
      "CHECKPOINT");
  const std::string sql = "SELECT count(*) FROM sale LEFT JOIN shop ON shop.id = sale.shop WHERE ";
  const auto both = [&](const std::string& condition) { return text_of(sql + condition) + plan_of(sql + condition); };
  const auto is_contradiction = HasSubstr("no row of shop meets its conditions");
  EXPECT_THAT(both("shop.n = 3 AND shop.item = 7"), testing::AllOf(testing::StartsWith("0"), is_contradiction));
  text_of("DELETE FROM shop WHERE n = 4 AND item = 1; CHECKPOINT");
  EXPECT_THAT(both("shop.n = 4 AND shop.item = 1"), testing::AllOf(testing::StartsWith("0"), is_contradiction));
  // Only the sales that find no shop meet these.
  EXPECT_THAT(both("shop.n IS NULL AND shop.item IS NULL"),
              testing::AllOf(testing::StartsWith("78"), Not(is_contradiction)));
}

TEST_F(Optimizer, EstimatesADimensionsConditionsTogether) {
  const std::string sql = "SELECT sale.id FROM sale JOIN shop ON shop.id = sale.shop WHERE shop.id = 6";
  EXPECT_THAT(plan_of(sql + " AND shop.n = 1 AND shop.item = 0"), HasSubstr("(estimated rows 13)"));
}

TEST_F(Optimizer, MakesAnOuterJoinInnerUnderAConditionThatDropsItsPadding) {
  const std::string join = "SELECT * FROM sale LEFT JOIN tag ON tag.id = sale.item WHERE ";
  EXPECT_THAT(plan_of(join + "tag.n > 0"), HasSubstr("Inner join"));
  EXPECT_THAT(plan_of(join + "tag.n IS NULL"), HasSubstr("Left join"));
}

TEST_F(Optimizer, SortsOnlyTheRowsThatALimitWants) {
  EXPECT_THAT(plan_of("SELECT id FROM sale ORDER BY n LIMIT 5 OFFSET 2"), HasSubstr("Top 7 by"));
}

TEST_F(Optimizer, ShowsTheMethodOfEachJoinAndGrouping) {
  const std::string join = "SELECT count(*) FROM sale JOIN tag ON ";
  EXPECT_THAT(plan_of(join + "tag.id = sale.item"), HasSubstr("method: hash table of the second input, on"));
  EXPECT_THAT(plan_of(join + "tag.id < sale.item"), HasSubstr("method: binary search"));
  EXPECT_THAT(plan_of(join + "tag.id + sale.item = 3"), HasSubstr("method: nested loop"));
  EXPECT_THAT(plan_of("SELECT item, count(*) FROM sale GROUP BY 1"), HasSubstr("method: dense array"));
  EXPECT_THAT(plan_of("SELECT item + n, count(*) FROM sale GROUP BY 1"), HasSubstr("method: hash table"));
}

TEST_F(Optimizer, PlansACorrelatedSubqueryOnceAndGivesItAnIndex) {
  text_of("CREATE INDEX ON sale (item); SET bitmaps = prefer");
  const std::string sql =
      "SELECT id, (SELECT id FROM sale WHERE item = shop.id AND id > shop.n * 20 ORDER BY id LIMIT 1) FROM shop "
      "ORDER BY 1";
  EXPECT_THAT(plan_of(sql),
              testing::AllOf(HasSubstr("running the subquery for each"), HasSubstr("Bitmap read of sale")));
  const std::string by_index = text_of(sql);
  EXPECT_THAT(by_index, testing::StartsWith("0,11;1,23;2,NULL;3,69;"));
  EXPECT_EQ(by_index, text_of("SET bitmaps = off; " + sql));
}

TEST_F(Optimizer, EvaluatesWhatCanFailOnlyOnRowsThatPass) {
  EXPECT_EQ(text_of("SELECT count(*) FROM sale WHERE 10 / item > 4 AND item <> 0"), "56");
  EXPECT_EQ(text_of("SELECT 10 / item FROM sale WHERE item + n > 17 GROUP BY 1"), "1");
}

TEST_F(Optimizer, KeepsWhatCanFailAboveExcept) {
  EXPECT_EQ(text_of("SELECT * FROM (SELECT item FROM shop EXCEPT SELECT 0) s WHERE 10 / item > 6"), "1");
}

TEST_F(Optimizer, FailsOnNoValueThatOnlyItsOwnLookingAheadMeets) {
  text_of("CREATE TABLE pattern AS VALUES (1, 'a%s'), (2, 'b%d'); CREATE INDEX ON pattern (column1)");
  EXPECT_EQ(text_of("SELECT format(column2, 'x'), count(*) FROM pattern WHERE column1 = 1 GROUP BY 1"), "ax,1");
  EXPECT_EQ(text_of("SELECT column1 FROM pattern WHERE column1 = 1 AND format(column2, 'x') = 'ax'"), "1");
  EXPECT_EQ(text_of("TUNE"), "");
}

std::string random_condition(Random& random, std::string_view tables) {
  const auto column = [&] {
    return fmt::format("{}.{}", tables[random.below(tables.size())], random.pick({"id", "n", "item"}));
  };
  switch (random.below(6)) {
    case 0:
      return column() + " IS NULL";
    case 1:
      return fmt::format("coalesce({}, 0) < 3", column());
    case 2:
      return fmt::format("({} OR {})", random_condition(random, tables), random_condition(random, tables));
    case 3:
      return fmt::format("{} <= {}", column(), column());
    case 4:
      return fmt::format("{} {}IN (SELECT id FROM @shop x WHERE x.n > 0)", column(), random.pick({"", "NOT "}));
    default:
      return fmt::format("{} > {}", column(), random.below(4));
  }
}

std::string random_query(Random& random) {
  std::string from = "@sale a";
  for (const std::string_view tables : {"ab", "abc"}) {
    const char* kind = random.pick({"", "", "LEFT", "LEFT", "RIGHT", "FULL"});
    const char* table =
        random.pick({"@shop", "@shop", "@tag", "(SELECT id, 1 AS n, item FROM @shop s WHERE item > 0)"});
    from +=
        fmt::format(" {0} JOIN {1} {2} ON {2}.id = {3}", kind, table, tables.back(), random.pick({"a.shop", "a.item"}));
    if (random.chance(0.3)) from += " AND " + fmt::format("{}.n > 0", tables[random.below(tables.size())]);
  }
  const std::string where = random.chance(0.2) ? "true" : random_condition(random, "abc");
  return fmt::format(
      "SELECT * FROM (SELECT b.n AS g, count(*) AS k, sum(a.n), min(c.item), count(c.n) FROM {} WHERE {} "
      "GROUP BY 1) q WHERE {} ORDER BY 1",
      from, where, random.pick({"true", "g > 0", "k > 5", "g IS NULL"}));
}

std::string with_tables(std::string sql, bool hidden) {
  for (size_t at = 0; (at = sql.find('@')) != std::string::npos;) {
    const std::string name = sql.substr(at + 1, sql.find(' ', at) - at - 1);
    sql.replace(at, name.size() + 1, hidden ? "(SELECT * FROM " + name + " OFFSET 0)" : name);
  }
  return sql;
}

TEST_F(Optimizer, RollsGroupingSetsUpFromTheFinestGroups) {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    Random random(seed);
    const auto pick = [&](const std::vector<std::string>& texts) { return random.pick(texts); };
    const std::vector<std::string> aggregates{
        "count(*)", "count(n)", "sum(n * 1.5)", "sum(n) FILTER (WHERE id < 9)", "min(n::TEXT)", "max(shop)"};
    const std::string columns =
        fmt::format("id % 3, nullif(item % 2, 0), grouping(id % 3), {}, {}", pick(aggregates), pick(aggregates));
    const std::string sets = pick({"ROLLUP", "CUBE", "GROUPING SETS"}) + " (id % 3, nullif(item % 2, 0))";
    const auto sql = [&, last = random.pick({0, 5, 300})](std::string_view table) {
      return fmt::format("SELECT {} FROM {} WHERE id <= {} GROUP BY {} ORDER BY ALL", columns, table, last, sets);
    };
    EXPECT_THAT(plan_of(sql("sale")), testing::ContainsRegex("Aggregate.*Aggregate")) << random.trace();
    EXPECT_EQ(text_of(sql("sale")), text_of(sql("(SELECT * FROM sale OFFSET 0) s"))) << sql("sale");
  }
}

TEST_F(Optimizer, GivesTheAnswersOfThePlainPlan) {
  int looked_up = 0;
  for (uint64_t seed = 0; seed < 400; ++seed) {
    Random random(seed);
    const std::string sql = random_query(random);
    looked_up += plan_of(with_tables(sql, false)).find("look up") != std::string::npos;
    ASSERT_EQ(text_of(with_tables(sql, false)), text_of(with_tables(sql, true))) << random.trace() << ": " << sql;
  }
  EXPECT_GT(looked_up, 100);
}

}  // namespace
}  // namespace coppice::engine
