// One question must have one answer, to the last bit, whichever path gives it. The plain plan, in which OFFSET 0 hides
// every table from the optimiser, is compared with the scan, the bitmaps and the cubes.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <map>

#include "common/runtime/parallel.h"
#include "tests/engine/folders.h"
#include "tests/support/random.h"

namespace coppice::engine {
namespace {

using testing_support::Random;
using Texts = std::vector<std::string>;

/// One way to look a dimension up. `@` marks a table's name.
struct Join {
  std::string name;
  std::string sql;
  std::string level;  ///< a column of the last table, whose values are 0 to 4
};

const std::vector<Join> joins = {
    {"OneColumn", "JOIN @customer ON buyer = customer.id", "segment"},
    {"Snowflake", "JOIN @customer ON buyer = customer.id JOIN @nation ON home = nation.id", "region"},
    {"SeveralColumns", "JOIN @shelf ON aisle = shelf_aisle AND slot = shelf_slot", "zone"},
    {"Expression", "JOIN @calendar ON at::DATE = calendar.date", "season"},
    {"NullSafe", "JOIN @label ON tag IS NOT DISTINCT FROM label.word", "class"},
};

const std::string measures = "count(*), sum(price), avg(price), sum(x), avg(x), stddev(x), var_pop(n), min(x), max(n)";

std::string insert_sales(int64_t first, int64_t last) {
  // The doubles span 24 digits, so a rounded sum would depend on the order of the rows.
  return fmt::format(
      "INSERT INTO sale SELECT i, nullif(i * 31 % 53, 7), i % 4, i * 7 % 9, TIMESTAMP '2026-01-01' + i % 997 * "
      "INTERVAL "
      "'1 hour', nullif('t' || i % 6, 't2'), i * 7919 % 100003 * 0.01, (i * 7919 % 2003 - 1000) * power(10::DOUBLE, "
      "i % 25 - 12), nullif(i % 13, 5) FROM generate_series({}, {}) s(i)",
      first, last);
}

std::string with_tables(std::string sql, bool hidden) {
  for (size_t at = 0; (at = sql.find('@')) != std::string::npos;) {
    const std::string name = sql.substr(at + 1, sql.find(' ', at) - at - 1);
    sql.replace(at, name.size() + 1, hidden ? fmt::format("(SELECT * FROM {0} OFFSET 0) {0}", name) : name);
  }
  return sql;
}

class Paths : public testing::TestWithParam<Join> {
 protected:
  void SetUp() override {
    run("CREATE TABLE customer AS SELECT i AS id, nullif(i % 12, 4) AS home, i % 5 AS segment "
        "FROM generate_series(0, 49) s(i);"
        "CREATE TABLE nation AS SELECT i AS id, nullif(i % 5, 3) AS region FROM generate_series(0, 10) s(i);"
        "CREATE TABLE shelf AS SELECT i % 4 AS shelf_aisle, i / 4 AS shelf_slot, i % 5 AS zone "
        "FROM generate_series(0, 32) s(i);"
        "CREATE TABLE calendar AS SELECT DATE '2026-01-01' + i::INTEGER AS date, i / 8 AS season "
        "FROM generate_series(0, 39) s(i);"
        "CREATE TABLE label AS SELECT nullif('t' || i, 't2') AS word, i AS class FROM generate_series(0, 4) s(i);"
        "CREATE TABLE sale (number BIGINT, buyer BIGINT, aisle BIGINT, slot BIGINT, at TIMESTAMP, tag TEXT, "
        "price DECIMAL(12, 2), x DOUBLE, n BIGINT);" +
        insert_sales(1, rows_) + "; CHECKPOINT");
  }

  void TearDown() override { set_worker_count(available_processors()); }

  std::string run(const std::string& sql) { return testing_support::rows_of(session_, sql); }

  std::string random_condition() {
    const std::string& level = GetParam().level;
    const size_t value = random_.below(5);
    return random_.pick<std::string>({
        fmt::format("{} = {}", level, value),
        fmt::format("{} = {}", level, value),
        fmt::format("{} > {} AND aisle < 3", level, value),
        fmt::format("({} = {} OR aisle = 1)", level, value),
        fmt::format("{} IS NULL", level),
        fmt::format("aisle = {}", value),
        "true",
        // These are never true.
        "1 = 0",
        "aisle = NULL",
        fmt::format("{0} < {1} AND {0} > {1}", level, value),
        fmt::format("aisle = 1 AND {} = {} AND aisle = 2", level, value),
    });
  }

  std::string random_query() {
    const std::string group = random_.pick<std::string>({GetParam().level, GetParam().level, "aisle"});
    const std::string from = fmt::format("FROM @sale {} WHERE {}", GetParam().sql, random_condition());
    if (random_.chance(0.25)) return fmt::format("SELECT {} {}", measures, from);
    return fmt::format("SELECT {}, {} {} GROUP BY 1 ORDER BY 1", group, measures, from);
  }

  /// Leaves rows waiting for the structures, which a checkpoint then sometimes absorbs.
  void write() {
    run(insert_sales(rows_ + 1, rows_ + 40));
    rows_ += 40;
    run(fmt::format("DELETE FROM sale WHERE number % 499 = {}", random_.below(499)));
    run(fmt::format("UPDATE sale SET x = -x, aisle = 3 - aisle WHERE number % 997 = {}", random_.below(997)));
    if (!random_.chance(0.4)) return;
    run(fmt::format("UPDATE nation SET region = {} WHERE id = {}; CHECKPOINT", random_.below(5), random_.below(11)));
  }

  /// Returns how often each path ran.
  std::map<AccessPath, int> compare_paths() {
    std::map<AccessPath, int> runs;
    for (int query = 0; query < 24; ++query) {
      if (query % 6 == 2) write();
      const std::string sql = random_query();
      set_worker_count(1);
      const std::string expected = run(with_tables(sql, true));
      set_worker_count(random_.between(1, 3));
      for (const AccessPath path : all_access_paths) {
        const std::string rows = rows_by(path, database_, with_tables(sql, false));
        const bool ran = !rows.starts_with('!');
        runs[path] += ran;
        EXPECT_EQ(rows.substr(ran ? 0 : 1), expected) << random_.trace() << ": " << sql;
      }
    }
    return runs;
  }

  Database database_{{.auto_tune = false}};
  Session session_{database_};
  Random random_{GetParam().sql.size()};
  int64_t rows_ = 20'000;
};

TEST_P(Paths, AgreeWithTheUsersStructures) {
  const std::string star = with_tables("@sale " + GetParam().sql, false);
  run(fmt::format("CREATE CUBE ON {0} DIMENSIONS ({1}, aisle) MEASURES ({2}); CREATE INDEX ON {0} ({1}, aisle)", star,
                  GetParam().level, measures));
  EXPECT_THAT(run(fmt::format("EXPLAIN SELECT sum(n) FROM {} WHERE {} > n", star, GetParam().level)),
              testing::AllOf(testing::HasSubstr("look up"), testing::Not(testing::HasSubstr(" join"))));
  for (const auto& [path, runs] : compare_paths()) EXPECT_GE(runs, 4) << static_cast<int>(path);
}

TEST_P(Paths, AgreeWithTheTunersStructures) {
  run(insert_sales(rows_ + 1, 3 * rows_) + "; CHECKPOINT");
  rows_ *= 3;
  for (int query = 0; query < 30; ++query) run(with_tables(random_query(), false));
  ASSERT_NE(run("TUNE"), "");
  EXPECT_GE(compare_paths()[AccessPath::Cube], 4);
}

INSTANTIATE_TEST_SUITE_P(LookUps, Paths, testing::ValuesIn(joins), [](const auto& join) { return join.param.name; });

TEST(JoinedCube, AnswersAConditionThatIsNeverTrueWhileRowsWait) {
  Database database({});
  Session session(database);
  testing_support::rows_of(session,
                           "CREATE TABLE t AS SELECT i % 10 AS k FROM generate_series(1, 70000) g(i);"
                           "CREATE TABLE d AS SELECT i AS dk FROM generate_series(0, 9) g(i);"
                           "CREATE CUBE c ON t JOIN d ON k = dk DIMENSIONS (dk) MEASURES (count(*));"
                           "INSERT INTO t VALUES (1); SET cubes = prefer");
  EXPECT_EQ(testing_support::rows_of(session, "SELECT k, count(*) FROM t WHERE 1 = 0 GROUP BY 1"), "");
  EXPECT_EQ(rows_by(AccessPath::Cube, database, "SELECT dk, count(*) FROM t JOIN d ON k = dk WHERE dk = 1 GROUP BY 1"),
            "1,7001");
}

}  // namespace
}  // namespace coppice::engine
