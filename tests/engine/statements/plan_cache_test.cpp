#include "engine/statements/plan_cache.h"

#include <gtest/gtest.h>

#include <atomic>
#include <string>
#include <thread>
#include <vector>

#include "planner/binder/bind.h"
#include "tests/support/random.h"
#include "tests/support/sessions.h"

namespace coppice::engine {
namespace {

using testing_support::rows_of;

/// Every node of a query's plan, with its expressions.
std::string text_of(planner::Plan& plan) {
  std::string text = std::to_string(plan.node.index()) + "(";
  planner::for_each_expr(plan,
                         [&](expression::ExprPtr& expr) { text += to_sql(*expr) + " " + expr->type.name() + ", "; });
  for (const planner::PlanPtr& input : plan.inputs) text += text_of(*input);
  return text + ")";
}

std::string text_of(const planner::BoundStatement& statement) {
  return text_of(*std::get<planner::Query>(statement).plan);
}

storage::Snapshot catalog(Type type_of_a, uint64_t version) {
  const auto table = std::make_shared<storage::Table>();
  table->id = 1;
  table->name = "t";
  table->columns = {{1, "a", type_of_a}, {2, "day", TypeId::Date}, {3, "price", Type::decimal(12, 4)}};
  return {version, {table}};
}

class PlanCacheTest : public testing::Test {
 protected:
  std::string bound(std::string_view sql, std::span<const Value> parameters = {}) {
    return text_of(cache_.bind({sql}, parameters, snapshot_));
  }

  std::string bound_afresh(std::string_view sql) const {
    return text_of(
        bind_statement(parser::scan_statement({sql}, {}), snapshot_, {}, planner::Literals::Constants).statement);
  }

  storage::Snapshot snapshot_ = catalog(TypeId::Integer, 1);
  PlanCache cache_{{}};
};

TEST_F(PlanCacheTest, OtherConstantsInConditionsAndLimitsAreAHit) {
  bound("SELECT a, sum(price) FROM t WHERE day >= '2026-01-01' AND a IN (1, 2) GROUP BY 1 HAVING count(*) > 3 LIMIT 5");
  bound(
      "SELECT a, sum(price) FROM t WHERE day >= '1999-12-31' AND a IN (-7, 80) GROUP BY 1 HAVING count(*) > 0 LIMIT 9");
  EXPECT_EQ(cache_.statistics().hits, 1);
  EXPECT_EQ(cache_.statistics().entries, 1);
}

TEST_F(PlanCacheTest, AHitGivesWhatBindingAfreshWould) {
  const std::vector<std::string> shapes = {
      "SELECT a, price, day FROM t WHERE a BETWEEN # AND # OR day = @ ORDER BY ? LIMIT #",
      "SELECT a + ?, a + ?, count(*) FROM t WHERE a > # GROUP BY a, ? HAVING a + ? > #",
      "SELECT round(price, ?), a * # FROM t WHERE round(price, ?) > # AND day < DATE @ + INTERVAL '?' DAY",
      "SELECT DISTINCT a % ?, a % 1, a % 2 FROM t WHERE EXISTS (SELECT # FROM t u WHERE u.a = t.a + #) ORDER BY a % ?",
      "SELECT sum(a * ?), sum(a * ?), lag(min(a), ?) OVER () FROM t, (VALUES (#, @)) v"};
  testing_support::Random random(1);
  SCOPED_TRACE(random.trace());
  for (int round = 0; round < 400; ++round) {
    std::string sql;
    for (const char letter : random.pick(shapes)) {
      if (letter == '#') {
        sql += std::to_string(random.between(0, 999)) + (random.chance(0.03) ? ".5" : "");
      } else if (letter == '@') {
        sql += fmt::format("'2026-01-{}'", random.between(10, 31));
      } else {
        sql += letter == '?' ? random.pick({'1', '2'}) : letter;
      }
    }
    ASSERT_EQ(bound(sql), bound_afresh(sql)) << sql;
  }
  EXPECT_GT(cache_.statistics().hits, 200);
}

TEST_F(PlanCacheTest, AParameterIsALiteralOfItsType) {
  for (const auto& [value, literal] :
       {std::pair(Value::text("7"), "'7'"), {Value(), "NULL"}, {Value::of(Type::decimal(2, 1), 15), "15e-1"}}) {
    EXPECT_EQ(bound("SELECT a FROM t WHERE a = $1", {{value}}),
              bound_afresh(fmt::format("SELECT a FROM t WHERE a = {}", literal)));
  }
  EXPECT_NE(bound("SELECT DISTINCT $1", {{Value::real(0.0)}}), bound("SELECT DISTINCT $1", {{Value::real(-0.0)}}));
}

TEST_F(PlanCacheTest, AChangeOfTheCatalogIsAMiss) {
  const std::string before = bound("SELECT a FROM t");
  snapshot_ = catalog(TypeId::Varchar, 2);
  EXPECT_NE(bound("SELECT a FROM t"), before);
  EXPECT_EQ(cache_.statistics().entries, 1);
}

TEST_F(PlanCacheTest, TheLeastRecentlyUsedShapesGo) {
  constexpr size_t capacity = 20'000;
  PlanCache small({}, capacity);
  for (int i = 0; i < 200; ++i) {
    small.bind({"SELECT a FROM t"}, {}, snapshot_);
    small.bind({fmt::format("SELECT a AS a{} FROM t", i)}, {}, snapshot_);
    ASSERT_LE(small.statistics().bytes, capacity);
  }
  EXPECT_EQ(small.statistics().hits, 199);
  EXPECT_LT(small.statistics().entries, 100);
}

TEST_F(PlanCacheTest, ThreadsShareIt) {
  std::atomic<int> wrong = 0;
  const auto bind_many = [&](int first) {
    for (int i = first; i < first + 200; ++i) {
      const std::string sql = fmt::format("SELECT a FROM t WHERE a = {} GROUP BY a, a + {}", i, i % 20);
      wrong += bound(sql) != bound_afresh(sql);
    }
  };
  {
    const std::jthread first(bind_many, 0);
    const std::jthread second(bind_many, 1000);
  }
  EXPECT_EQ(wrong, 0);
}

TEST(CachedStatements, ReadTheClockAndTheirOwnValuesOnEachRun) {
  Database database({});
  Session session(database);
  const std::string first = rows_of(session, "SELECT now()");
  EXPECT_TRUE(testing_support::eventually([&] { return rows_of(session, "SELECT now()") != first; }));

  rows_of(session, "CREATE TABLE t (k INTEGER PRIMARY KEY, n INTEGER)");
  for (const auto& [key, step] : {std::pair(1, 10), {2, 20}, {1, 30}, {2, 40}}) {
    rows_of(session,
            fmt::format("INSERT INTO t VALUES ({0}, 0) ON CONFLICT (k) DO UPDATE SET n = t.n + {1} WHERE {1} < 35", key,
                        step));
  }
  EXPECT_EQ(rows_of(session, "SELECT * FROM t ORDER BY k"), "1,30;2,0");
}

}  // namespace
}  // namespace coppice::engine
