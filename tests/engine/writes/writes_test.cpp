#include "engine/writes/writes.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>

#include "tests/support/random.h"
#include "tests/support/sessions.h"
#include "tests/support/tables.h"

namespace coppice::engine {
namespace {

using namespace testing_support;

class WritesTest : public testing::Test {
 protected:
  std::string run(std::string_view sql) { return rows_of(session_, sql); }
  std::string failure(std::string_view sql) {
    return state_of([&] { run(sql); });
  }
  uint64_t affected(std::string_view sql) {
    CollectedResult result;
    return session_.execute(sql, result).rows_affected.value();
  }

  /// Runs `work(session, client)` for each of `count` clients at once.
  void in_parallel(int count, const std::function<void(Session&, int)>& work) {
    std::vector<std::jthread> clients;
    clients.reserve(count);
    for (int client = 0; client < count; ++client) {
      clients.emplace_back([&, client] {
        Session session(database_);
        EXPECT_NO_THROW(work(session, client));
      });
    }
  }

  Database database_{{}};
  Session session_{database_};
};

TEST_F(WritesTest, AStatementThatFailsLateChangesNothing) {
  run("CREATE TABLE t (id BIGINT PRIMARY KEY, n BIGINT NOT NULL)");
  ASSERT_EQ(affected("INSERT INTO t SELECT i, i FROM generate_series(1, 150000) AS s(i)"), 150000);
  EXPECT_EQ(failure("UPDATE t SET n = 1 / (id - 149999)"), "22012");
  EXPECT_EQ(failure("UPDATE t SET n = nullif(id, 149999)"), "23502");
  EXPECT_EQ(failure("UPDATE t SET id = least(id, 149999)"), "23505");
  EXPECT_EQ(failure("DELETE FROM t WHERE 1 / (id - 149999) = 0"), "22012");
  EXPECT_EQ(failure("INSERT INTO t SELECT id + 149999, n FROM t"), "23505");
  EXPECT_EQ(failure("CREATE TABLE u AS SELECT 1 / (id - 149999) AS n FROM t"), "22012");
  EXPECT_EQ(run("SELECT count(*), sum(id), sum(n) FROM t"), "150000,11250075000,11250075000");
  EXPECT_EQ(failure("SELECT * FROM u"), "42P01");
  EXPECT_EQ(affected("UPDATE t SET id = id + 1"), 150000) << "keys are checked when the statement ends";
}

TEST_F(WritesTest, UpsertsFollowAModel) {
  run("CREATE TABLE t (k TEXT, part INTEGER, n BIGINT, PRIMARY KEY (part, k))");
  Random random(1);
  SCOPED_TRACE(random.trace());
  std::map<int64_t, int64_t> model;
  size_t refused = 0;
  for (int round = 0; round < 200; ++round) {
    const bool updates = random.chance(0.6);
    auto next = model;
    std::map<int64_t, bool> written;
    bool meets_a_row_twice = false;
    std::string values;
    for (size_t left = 1 + random.below(8); left > 0; --left) {
      const int64_t key = random.between(10, 99);
      const int64_t n = random.between(0, 9);
      values += fmt::format("{}('k{}', {}, {})", values.empty() ? "" : ", ", key % 10, key / 10, n);
      meets_a_row_twice |= updates && written.contains(key);
      if (next.contains(key) && !(updates && n > 2)) continue;
      next[key] += n;
      written[key] = true;
    }
    const std::string sql = fmt::format("INSERT INTO t VALUES {} ON CONFLICT (part, k) DO {}", values,
                                        updates ? "UPDATE SET n = t.n + excluded.n WHERE excluded.n > 2" : "NOTHING");
    if (meets_a_row_twice) {
      ASSERT_EQ(failure(sql), "21000") << sql;
      ++refused;
    } else {
      ASSERT_EQ(affected(sql), written.size()) << sql;
      model = std::move(next);
    }
    if (random.chance(0.1)) run("CHECKPOINT");
    std::string expected;
    for (const auto& [key, n] : model)
      expected += fmt::format("{}{},k{},{}", expected.empty() ? "" : ";", key / 10, key % 10, n);
    ASSERT_EQ(run("SELECT part, k, n FROM t ORDER BY 1, 2"), expected) << sql;
  }
  EXPECT_GT(refused, 2);
}

TEST_F(WritesTest, ALargeUpsertSeesItsOwnEarlierRows) {
  run("CREATE TABLE t (id BIGINT PRIMARY KEY, note TEXT); INSERT INTO t SELECT i * 2, 'old' FROM generate_series(0, "
      "99999) AS s(i)");
  const std::string insert = "INSERT INTO t SELECT i % 150000, repeat('x', 200) FROM generate_series(0, ";
  EXPECT_EQ(failure(insert + "150000) AS s(i) ON CONFLICT (id) DO UPDATE SET note = 'new'"), "21000");
  EXPECT_EQ(affected(insert + "299999) AS s(i) ON CONFLICT DO NOTHING"), 75000);
  EXPECT_EQ(affected(insert + "149999) AS s(i) ON CONFLICT (id) DO UPDATE SET note = CAST(t.id - excluded.id AS TEXT)"),
            150000);
  EXPECT_EQ(run("SELECT note, count(*) FROM t GROUP BY 1 ORDER BY 1"), "0,150000;old,25000");
  EXPECT_EQ(failure("INSERT INTO t VALUES (NULL, '') ON CONFLICT DO NOTHING"), "23502");
  EXPECT_EQ(failure("INSERT INTO t VALUES (1, '') ON CONFLICT (id) DO UPDATE SET id = 2"), "23505");
}

TEST_F(WritesTest, ConcurrentWritersLoseNoUpdate) {
  in_parallel(4, [](Session& session, int client) {
    rows_of(session, "CREATE TABLE IF NOT EXISTS counters (id INTEGER PRIMARY KEY, n BIGINT)");
    for (int round = 0; round < 40; ++round) {
      rows_of(session, "INSERT INTO counters VALUES (1, 1) ON CONFLICT (id) DO UPDATE SET n = counters.n + 1");
      rows_of(session, "UPDATE counters SET n = n + 1000");
      rows_of(session,
              fmt::format("CREATE TABLE own{0} AS SELECT 1 AS n; ALTER TABLE own{0} ADD m DATE; DROP TABLE own{0}",
                          client));
      if (round % 10 == client) rows_of(session, "CHECKPOINT");
      EXPECT_EQ(rows_of(session, "SELECT count(*) FROM counters"), "1");
    }
  });
  EXPECT_EQ(run("SELECT n FROM counters"), "160160");
}

TEST(Writes, DefinitionsBoundBeforeOtherDdlAreStale) {
  const auto store = storage::Store::temporary();
  const Vector one = Vector::constant(Value::bigint(1), 1);
  const storage::TablePtr table = make_table(*store, "t", {{"a", one}, {"b", one}});
  QueryContext context;
  const auto write_from = [&](const storage::SnapshotPtr& bound, const auto& statement) {
    planner::PlanningContext planning{bound, context};
    return state_of([&] { run_write(*store, statement, planning); });
  };
  const storage::SnapshotPtr before_view = store->snapshot();
  const planner::CreateView view{{"v", {}, "SELECT b FROM t", {"t"}}};
  const planner::DropColumn drop_column{table->id, table->columns[1].id};
  ASSERT_EQ(write_from(before_view, view), "none");
  EXPECT_EQ(write_from(before_view, view), "40001");
  EXPECT_EQ(write_from(before_view, drop_column), "40001");
  EXPECT_EQ(write_from(before_view, planner::DropRelations{{table->id}}), "40001");

  ASSERT_EQ(write_from(store->snapshot(), planner::DropRelations{{}, {"v"}}), "none");
  ASSERT_EQ(write_from(before_view, drop_column), "none");
  EXPECT_EQ(write_from(before_view, view), "40001");
  EXPECT_EQ(write_from(before_view, planner::Truncate{{table->id}}), "40001");
  EXPECT_EQ(store->snapshot()->find_table("t")->row_count(), 1);
}

}  // namespace
}  // namespace coppice::engine
