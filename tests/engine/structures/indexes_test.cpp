// Bitmap indexes through SQL. The scan is the reference.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "common/runtime/error.h"
#include "common/text/value_text.h"
#include "engine/database.h"
#include "index/bitmap/query/index.h"
#include "tests/support/random.h"

namespace coppice::engine {
namespace {

using planner::Preference;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;
using testing_support::Random;

class Indexes : public testing::Test {
 protected:
  std::string run(const std::string& sql, Preference bitmaps = Preference::Prefer) {
    CollectedResult result;
    session_.settings().paths.bitmaps = bitmaps;
    outcome_ = session_.execute(sql, result);
    const Batch rows = result.rows();
    std::string text;
    for (size_t row = 0; row < rows.rows; ++row) {
      for (const Vector& column : rows.columns)
        text += column.is_null(row) ? "NULL " : to_text(column.value(row)) + " ";
      text.back() = '\n';
    }
    return text;
  }

  bool used_bitmaps() const { return std::ranges::count(outcome_.access, AccessPath::Bitmap) > 0; }

  /// The answer, which bitmaps must give as the scan does.
  std::string answer(const std::string& sql) {
    const std::string expected = run(sql, Preference::Off);
    EXPECT_EQ(run(sql), expected) << sql;
    EXPECT_TRUE(used_bitmaps()) << sql;
    return expected;
  }

  std::string plan_where(const std::string& condition, Preference bitmaps = Preference::Prefer) {
    return run("EXPLAIN SELECT sum(id) FROM t WHERE " + condition, bitmaps);
  }

  /// Makes the table `t`, whose `columns` are expressions of `i`.
  void make_table(int rows, const std::string& columns) {
    run(fmt::format("CREATE TABLE t AS SELECT i AS id, {} FROM generate_series(0, {}) s(i)", columns, rows - 1));
  }

  std::string design_of(const std::string& index) {
    run("DROP INDEX IF EXISTS probe; CREATE INDEX probe ON t " + index);
    return run("SELECT design FROM system.indexes WHERE name = 'probe'");
  }

  void ask(const std::string& condition, int times = 1) {
    for (int i = 0; i < times; ++i) run("SELECT sum(id) FROM t WHERE " + condition);
  }

  std::string refusal_of(const std::string& sql) {
    try {
      run(sql);
    } catch (const Error& error) {
      return fmt::format("{} {}", error.state().code, error.what());
    }
    return "accepted";
  }

  Database database_{{}};
  Session session_{database_};
  Outcome outcome_;
};

class RandomIndexes : public Indexes, public testing::WithParamInterface<const char*> {
 protected:
  std::string literal(size_t column, int64_t spread) {
    return fmt::format("CAST({} AS {})", to_sql(Value::text(to_text(random_.value(types_[column], spread)))),
                       types_[column].name());
  }

  void insert(int rows, int64_t spread) {
    std::string sql = "INSERT INTO t VALUES ";
    for (int row = 0; row < rows; ++row) {
      sql += fmt::format("{}({}", row == 0 ? "" : ",", next_id_++);
      for (size_t column = 0; column < types_.size(); ++column)
        sql += "," + (random_.chance(0.08) ? "NULL" : literal(column, spread));
      sql += ")";
    }
    run(sql);
  }

  std::string condition(int depth) {
    if (depth > 0 && random_.chance(0.6)) {
      return fmt::format("{}({} {} {})", random_.pick({"", "", "NOT "}), condition(depth - 1),
                         random_.pick({"AND", "OR"}), condition(depth - 1));
    }
    const size_t column = random_.below(types_.size());
    const auto constant = [&] { return literal(column, 90); };
    const char* negation = random_.pick({"", "", "NOT "});
    const double form = random_.fraction();
    if (form < 0.05) return fmt::format("c{} IS {}NULL", column, negation);
    if (form < 0.1) return random_.pick({"c3 LIKE '%1'", "id % 3 = 0", "c0 % 2 = 0"});
    if (form < 0.3) return fmt::format("c{} {}IN ({}, {}, {})", column, negation, constant(), constant(), constant());
    if (form < 0.5) return fmt::format("c{} {}BETWEEN {} AND {}", column, negation, constant(), constant());
    return fmt::format("c{} {} {}", column, random_.pick({"=", "<>", "<", "<=", ">", ">="}), constant());
  }

  void compare(int queries) {
    for (int i = 0; i < queries; ++i) {
      const std::string sql =
          fmt::format(fmt::runtime(random_.pick({"SELECT id FROM t WHERE {}", "SELECT id FROM t WHERE {}",
                                                 "SELECT count(*) FROM t WHERE {}",
                                                 "SELECT c0, count(*) FROM t WHERE {} GROUP BY 1 ORDER BY 1",
                                                 "SELECT c3, count(*) FROM t WHERE {} GROUP BY 1 ORDER BY 1"})),
                      condition(2));
      const std::string expected = run(sql, Preference::Off);
      ASSERT_EQ(run(sql), expected) << sql;
      by_bitmaps_ += used_bitmaps();
    }
  }

  const std::vector<Type> types_{TypeId::Integer, TypeId::BigInt, TypeId::Double, TypeId::Varchar,
                                 TypeId::HugeInt, TypeId::Date,   TypeId::Boolean};
  Random random_{std::string_view(GetParam()).size()};
  int next_id_ = 0;
  int by_bitmaps_ = 0;
};

TEST_P(RandomIndexes, AnswerAsTheScanDoesWhileTheTableChanges) {
  SCOPED_TRACE(random_.trace());
  run("CREATE TABLE t (id INTEGER, c0 INTEGER, c1 BIGINT, c2 DOUBLE, c3 TEXT, c4 HUGEINT, c5 DATE, c6 BOOLEAN)");
  insert(1200, 60);
  run("DELETE FROM t WHERE id % 13 = 0");
  compare(30);
  run(fmt::format(fmt::runtime(std::string("CREATE INDEX ON t ") + GetParam()), "(c0, c1, c2, c3, c4, c5, c6)"));
  compare(80);
  insert(40, 100);
  run("DELETE FROM t WHERE id % 17 = 0");
  compare(40);
  run("CHECKPOINT");
  compare(80);
  insert(600, 120);
  run("CHECKPOINT");
  compare(40);
  RecordProperty("queries_by_bitmaps", by_bitmaps_);
  EXPECT_GT(by_bitmaps_, 180);
}

INSTANTIATE_TEST_SUITE_P(
    Kinds, RandomIndexes,
    testing::Values("{}", "USING equality {} WITH (compression = 'val15')", "USING binned {} WITH (bins = 7)",
                    "USING binned {} WITH (total_bins = 40, compression = 'wah')", "USING bitsliced {}",
                    "USING bitsliced {} WITH (base = '3,5,2,4', compression = 'val30')",
                    "USING bitsliced {} WITH (base = '5,4,5', encoding = 'equality')",
                    "USING bitsliced {} WITH (base = 'space', compression = 'positions')", "USING encoded {}",
                    "USING hierarchy {}", "USING hierarchy {} WITH (cut = 'exclusive', compression = 'val60')",
                    "USING hierarchy (c0) WITH (fanout = 2); CREATE INDEX ON t USING encoded (c1, c3, c4, c6);"
                    "CREATE INDEX ON t USING hierarchy (c2) WITH (fanout = 3, bins = 20, compression = 'plain');"
                    "CREATE INDEX ON t USING hierarchy (c5) WITH (cut = 'inclusive')"));

TEST_F(Indexes, SlicesReadAsFewBitmapsAsInThePaper) {
  make_table(5000, "i * 7 % 1000 AS a");
  run("CREATE INDEX ON t USING bitsliced (a) WITH (base = '10,10,10')");
  const auto count_plan = [&](const char* condition) {
    return run(fmt::format("EXPLAIN SELECT count(*) FROM t WHERE {}", condition));
  };
  EXPECT_THAT(count_plan("a <= 864"), HasSubstr("range evaluation, 5 bitmaps"));
  EXPECT_THAT(count_plan("a <= 894"), HasSubstr("range evaluation, 4 bitmaps"));
  EXPECT_THAT(count_plan("a <= 869"), HasSubstr("range evaluation, 3 bitmaps"));
  EXPECT_THAT(count_plan("a IN (864, 764)"), HasSubstr("evaluation by digits, 7 bitmaps"));
  run("DELETE FROM t WHERE a / 10 % 10 > 5");
  design_of("USING bitsliced (a) WITH (base = '10,10,10')");
  run("DROP INDEX t_a_idx");
  EXPECT_THAT(count_plan("a <= 864"), HasSubstr("range evaluation, 1 bitmap: digit3<=8"));
  EXPECT_EQ(answer("SELECT count(*) FROM t WHERE a <= 864"), "2700\n");
}

TEST_F(Indexes, BasesFollowTheOptionsAndTheWorkload) {
  make_table(5000, "i % 1024 AS a");
  EXPECT_THAT(design_of("USING bitsliced (a) WITH (base = 'space', components = 4)"), HasSubstr("<5,6,6,6>"));
  EXPECT_THAT(design_of("USING bitsliced (a) WITH (base = 'time', components = 3)"), HasSubstr("<2,2,256>"));
  EXPECT_THAT(design_of("USING bitsliced (a) WITH (max_bitmaps = 10)"), HasSubstr("<2,2,2,2,2,2,2,2,2,2>"));
  EXPECT_THAT(design_of("USING bitsliced (a)"), Not(HasSubstr("<2,2,2,2")));
  ask("a IN (3, 9, 27, 81, 243, 729, 100, 200, 300, 400, 500, 600)", 3);
  EXPECT_THAT(design_of("USING bitsliced (a)"), AllOf(HasSubstr("<2,2,2,2"), HasSubstr("fitted to 3 conditions")));
}

TEST_F(Indexes, ACoarserFilterIsTakenWhereFewRowsSurviveAnyway) {
  make_table(200000, "i * 7919 % 4000 AS a, i * 31 % 127 AS b, i * 613 % 1009 AS c");
  run("CREATE INDEX ON t USING bitsliced (a) WITH (base = 'space'); CREATE INDEX ON t USING encoded (b);"
      "CREATE INDEX ON t USING equality (c)");
  EXPECT_THAT(plan_where("a > 1234 AND c = 5"), HasSubstr("coarse filter on the upper components"));
  EXPECT_THAT(plan_where("b BETWEEN 11 AND 20 AND c = 5"), HasSubstr("coarse filter on fewer bits"));
  answer("SELECT id FROM t WHERE a > 1234 AND c = 5");
  answer("SELECT id FROM t WHERE b BETWEEN 11 AND 20 AND c = 5");
}

TEST_F(Indexes, CodesFollowTheWorkload) {
  make_table(3000, "'v' || i % 62 AS a");
  const std::string list = "a IN ('v1', 'v13', 'v22', 'v37', 'v41', 'v55', 'v6', 'v9')";
  design_of("USING encoded (a)");
  EXPECT_THAT(run("EXPLAIN SELECT count(*) FROM t WHERE " + list), HasSubstr("reduced retrieval function, 6 bitmaps"));
  ask(list);
  design_of("USING encoded (a)");
  EXPECT_THAT(run("EXPLAIN SELECT count(*) FROM t WHERE " + list), HasSubstr("reduced retrieval function, 3 bitmaps"));
}

TEST_F(Indexes, BinsFollowTheWorkload) {
  make_table(5000, "i * 37 % 5000 AS a, i * 91 % 5000 AS b");
  design_of("USING binned (a) WITH (bins = 10)");
  EXPECT_THAT(plan_where("a BETWEEN 1234 AND 3456"), HasSubstr("candidate check on about 1000 rows"));
  ask("a BETWEEN 1234 AND 3456", 9);
  ask("b < 77");
  design_of("USING binned (a) WITH (bins = 10)");
  EXPECT_THAT(plan_where("a BETWEEN 1234 AND 3456"), AllOf(HasSubstr("10 bins"), Not(HasSubstr("candidate check"))));
  EXPECT_THAT(design_of("USING binned (a, b) WITH (total_bins = 100)"),
              AllOf(HasSubstr("(a): 74 bins"), HasSubstr("(b): 26 bins")));
}

TEST_F(Indexes, TheKindFollowsTheValuesAndTheWorkload) {
  make_table(20000, "i % 50 AS few, 'v' || i % 500 AS name, i * 37 % 20000 AS many");
  EXPECT_THAT(design_of("(few)"), HasSubstr("bitsliced (few): 50 values from 0, base <50>"));
  EXPECT_THAT(design_of("(name)"), HasSubstr("equality"));
  EXPECT_THAT(design_of("(many)"), HasSubstr("hierarchy"));
  ask("few = 7");
  EXPECT_THAT(design_of("(few)"), HasSubstr("equality"));
  ask("many BETWEEN 100 AND 300", 5);
  EXPECT_THAT(design_of("(many)"), HasSubstr("binned"));
  ask("many > 5000", 5);
  EXPECT_THAT(design_of("(many)"), HasSubstr("bitsliced"));
  std::string list;
  for (int i = 0; i < 500; i += 3) list += fmt::format("{}'v{}'", i == 0 ? "" : ",", i);
  ask("name IN (" + list + ")");
  EXPECT_THAT(design_of("(name)"), HasSubstr("encoded"));
}

TEST_F(Indexes, ExplainNamesTheCutAndCheckpointPinsTheWorkloads) {
  make_table(64000, "i * 37 % 64 AS a");
  run("CREATE INDEX by_a ON t USING hierarchy (a) WITH (fanout = 8)");
  EXPECT_THAT(plan_where("a BETWEEN 8 AND 16"), HasSubstr("inclusive cut, 2 bitmaps: 8..15 OR 16"));
  EXPECT_THAT(plan_where("a BETWEEN 8 AND 14"), HasSubstr("exclusive cut, 2 bitmaps: 8..15 AND NOT 15"));
  EXPECT_THAT(plan_where("a BETWEEN 7 AND 14"), HasSubstr("hybrid cut, 3 bitmaps"));
  const std::string pinned = "CHECKPOINT; SELECT * FROM system.cache WHERE kind = 'pinned cut'";
  EXPECT_EQ(run(pinned), "");
  ask("a BETWEEN 8 AND 15", 4);
  EXPECT_THAT(run(pinned), HasSubstr("by_a hybrid cut: 8..15\n"));
  ask("a BETWEEN 40 AND 47", 300);
  EXPECT_THAT(run(pinned), HasSubstr("by_a hybrid cut: 40..47\n"));
}

TEST(PinnedCuts, FitASmallCache) {
  Database database({.cache_bytes = 100'000});
  Session session(database);
  CollectedResult ignored;
  session.execute(
      "CREATE TABLE t AS SELECT i * 37 % 64 AS a FROM generate_series(1, 128000) s(i);"
      "CREATE INDEX ON t USING hierarchy (a) WITH (fanout = 4)",
      ignored);
  for (int first = 0; first < 40; ++first) {
    CollectedResult count;
    session.execute(fmt::format("SELECT count(*) FROM t WHERE a BETWEEN {} AND {}", first, first + 20), count);
    EXPECT_EQ(count.rows().columns[0].value(0), Value::bigint(42000));
  }
  CollectedResult cache;
  session.execute("CHECKPOINT; SELECT * FROM system.cache WHERE kind = 'pinned cut'", cache);
  ASSERT_EQ(cache.rows().rows, 1U);
  EXPECT_THAT(to_text(cache.rows().columns.back().value(0)), HasSubstr("-cut: "));
  EXPECT_THAT(database.status().caches[1].pinned_bytes, AllOf(testing::Gt(30'000U), testing::Le(50'000U)));
}

TEST_F(Indexes, CountsReadNoColumn) {
  make_table(10000, "nullif(i % 4, 3) AS a, i % 10 AS b");
  run("CREATE INDEX ON t (a, b); DELETE FROM t WHERE id < 20");
  EXPECT_EQ(answer("SELECT count(*) FROM t WHERE a <> 1 AND b < 5"), "2994\n");
  EXPECT_EQ(outcome_.rows_scanned, 0U);
  const std::string grouped = "SELECT a, count(*) FROM t WHERE b = 1 GROUP BY a ORDER BY a";
  EXPECT_EQ(answer(grouped), "1 499\nNULL 499\n");
  EXPECT_EQ(outcome_.rows_scanned, 0U);
  run("INSERT INTO t VALUES (-1, 1, 1), (-2, 9, 1)");
  EXPECT_EQ(answer(grouped), "1 500\n9 1\nNULL 499\n");
  EXPECT_EQ(answer("SELECT count(*) FROM t WHERE b = 77"), "0\n");
}

TEST_F(Indexes, SparseBitmapsAreCombinedWithoutBeingUnpacked) {
  make_table(300000, "i / 3000 AS a");
  run("CREATE INDEX ON t USING equality (a)");
  EXPECT_THAT(run("EXPLAIN SELECT count(*) FROM t WHERE a IN (1, 50)"), HasSubstr("combined accumulating"));
  EXPECT_THAT(run("EXPLAIN SELECT count(*) FROM t WHERE a IN (1, 5, 9, 50, 70)"), HasSubstr("combined re-entrant"));
  EXPECT_EQ(answer("SELECT count(*) FROM t WHERE a IN (1, 5, 9, 50, 70)"), "15000\n");
  EXPECT_EQ(answer("SELECT count(*) FROM t WHERE a NOT IN (1, 50)"), "294000\n");
  answer("SELECT sum(id) FROM t WHERE a NOT IN (1, 50)");
}

TEST_F(Indexes, AnIndexThatLosesToTheScanIsNotUsed) {
  make_table(300000, "i * 7919 % 5000 AS a");
  run("CREATE INDEX ON t USING equality (a)");
  run("SELECT sum(id) FROM t WHERE a < 2500", Preference::Auto);
  EXPECT_FALSE(used_bitmaps());
  run("SELECT sum(id) FROM t WHERE a = 2500", Preference::Auto);
  EXPECT_TRUE(used_bitmaps());
  EXPECT_EQ(run("SELECT uses FROM system.indexes"), "1\n");
}

TEST_F(Indexes, AJoinIndexFollowsItsDimension) {
  make_table(2000, "nullif(i % 12, 0) AS k");
  run("CREATE TABLE d AS SELECT i AS key, i % 2 AS coarse, nullif(i % 5, 4) AS fine FROM generate_series(1, 10) s(i);"
      "CREATE INDEX by_d ON t JOIN d ON k = key USING hierarchy (coarse, fine);"
      "CREATE INDEX mixed ON t JOIN d ON k = key ((fine + k))");
  const auto check = [&] {
    answer("SELECT id FROM t JOIN d ON k = key WHERE fine IS NULL");
    answer("SELECT id FROM t LEFT JOIN d ON k = key WHERE fine IS NULL");
    answer("SELECT id FROM t JOIN d ON k = key WHERE fine + k > 6");
    answer("SELECT fine, count(*) FROM t LEFT JOIN d ON k = key WHERE coarse IS DISTINCT FROM 1 GROUP BY 1 ORDER BY 1");
  };
  check();
  const std::string sql = "SELECT count(*) FROM t JOIN d ON k = key WHERE fine = 1";
  run("UPDATE d SET fine = 1 WHERE key = 2");
  EXPECT_EQ(run(sql), "501\n");
  run("CHECKPOINT");
  check();
  run("INSERT INTO d VALUES (1, 1, 1); CHECKPOINT");
  EXPECT_EQ(run(sql), "668\n");
  EXPECT_EQ(run("SELECT DISTINCT state FROM system.indexes"), "suspended\n");
  EXPECT_THAT(refusal_of("CREATE INDEX ON t JOIN d ON k = key (fine)"), AllOf(HasSubstr("42P17"), HasSubstr("d.key")));
}

TEST_F(Indexes, AJoinIndexServesOnlyItsOwnJoin) {
  make_table(100, "i % 10 AS k");
  run("CREATE TABLE d AS SELECT i AS key, 9 - i AS other, i % 3 AS x FROM generate_series(0, 9) s(i);"
      "CREATE INDEX ON t JOIN d ON k = key (x)");
  EXPECT_EQ(run("SELECT min(id) FROM t JOIN d ON k = other WHERE x = 1"), "2\n");
  EXPECT_FALSE(used_bitmaps());
}

TEST_F(Indexes, LaterValuesAreFoundAndAnOutgrownDesignIsReplaced) {
  make_table(1000, "i % 100 AS a");
  run("CREATE INDEX ON t USING bitsliced (a) WITH (base = '10,10');"
      "INSERT INTO t VALUES (1000, -5), (1001, 9223372036854775807); CHECKPOINT");
  EXPECT_EQ(answer("SELECT id FROM t WHERE a < 0 OR a > 99"), "1000\n1001\n");
  EXPECT_THAT(plan_where("a < 0"), HasSubstr("outliers"));
  run("INSERT INTO t SELECT i, i FROM generate_series(2000, 2999) s(i); CHECKPOINT");
  EXPECT_THAT(run("SELECT design FROM system.indexes"), HasSubstr("100 bins, base <10,10>"));
  EXPECT_EQ(answer("SELECT id FROM t WHERE a = 2500"), "2500\n");
}

TEST_F(Indexes, AnIndexOnAnEmptyTableIsDesignedWhenRowsCome) {
  run("CREATE TABLE t (id INTEGER, a TEXT)");
  for (const char* kind : {"equality", "binned", "bitsliced", "encoded", "hierarchy"})
    run(fmt::format("CREATE INDEX ON t USING {} (a, id)", kind));
  run("INSERT INTO t VALUES (1, NULL); CHECKPOINT");
  EXPECT_EQ(answer("SELECT id FROM t WHERE a IS NULL"), "1\n");
  run("INSERT INTO t VALUES (2, 'x'), (3, 'y'); CHECKPOINT");
  EXPECT_EQ(answer("SELECT id FROM t WHERE a > 'x'"), "3\n");
}

TEST_F(Indexes, ARowOnWhichTheKeyFailsStopsCreateButNoCheckpoint) {
  make_table(100, "i % 5 AS a");
  EXPECT_THAT(refusal_of("CREATE INDEX ON t ((100 / a))"), HasSubstr("22012"));
  run("DELETE FROM t WHERE a = 0; CREATE INDEX ON t ((100 / a)); INSERT INTO t VALUES (100, 0), (101, 4); CHECKPOINT");
  EXPECT_EQ(answer("SELECT count(id) FROM t WHERE a <> 0 AND 100 / a = 25"), "21\n");
}

TEST_F(Indexes, ValuesTooManyToListGoIntoBins) {
  make_table(40000, "'v' || i * 7919 % 40000 AS a, i % 7 AS b");
  for (const char* index :
       {"USING equality (a)", "USING encoded (a)", "USING bitsliced (a)", "USING hierarchy (b, a)"}) {
    EXPECT_THAT(design_of(index), testing::AnyOf(HasSubstr(" bins"), HasSubstr(" paths")));
    answer("SELECT id FROM t WHERE a = 'v777' OR a BETWEEN 'v3999' AND 'v4001'");
  }
}

TEST_F(Indexes, AVeryLongListIsLeftToTheScan) {
  make_table(60000, "i AS a");
  run("CREATE INDEX ON t USING bitsliced (a) WITH (base = 'space')");
  std::string list = "0";
  for (int value = 3; value < 60000; value += 3) list += "," + std::to_string(value);
  EXPECT_EQ(run("SELECT count(*) FROM t WHERE a IN (" + list + ")"), "20000\n");
  EXPECT_FALSE(used_bitmaps());
}

TEST_F(Indexes, SenselessOptionsAreRefusedByName) {
  make_table(1000, "i AS a");
  for (const auto& [index, named] : std::vector<std::pair<std::string, std::string>>{
           {"USING binned (a) WITH (bins = 0)", "22023 option \"bins\""},
           {"USING binned (a) WITH (bins = 'many')", "22023 option \"bins\""},
           {"USING binned (a) WITH (bin = 3)", "did you mean \"bins\""},
           {"USING binned (a, id) WITH (total_bins = 1)", "22023 option \"total_bins\""},
           {"USING binned (a) WITH (bins = 2, total_bins = 2)", "not both"},
           {"USING bitsliced (a) WITH (base = '10,10')", "22023 option \"base\" is too small"},
           {"USING bitsliced (a) WITH (base = '10,1,100')", "22023 option \"base\""},
           {"USING bitsliced (a) WITH (base = '10,,100')", "22023 option \"base\""},
           {"USING bitsliced (a) WITH (base = '40,40', max_bitmaps = 50)", "needs 78 bitmaps"},
           {"USING bitsliced (a) WITH (max_bitmaps = 9)", "22023 option \"max_bitmaps\" is too small"},
           {"USING bitsliced (a) WITH (encoding = 'interval')", "22023 option \"encoding\""},
           {"USING hierarchy (a) WITH (fanout = 1)", "22023 option \"fanout\""},
           {"USING hierarchy (a, id) WITH (fanout = 2)", "22023 no option \"fanout\""},
           {"(a) WITH (compression = 'zip')", "22023 option \"compression\""},
           {"USING btree (a)", "42704 no index kind \"btree\""}})
    EXPECT_THAT(refusal_of("CREATE INDEX ON t " + index), HasSubstr(named));
  EXPECT_EQ(run("SELECT count(*) FROM system.indexes"), "0\n");
  run("CREATE INDEX ON t (a); CREATE INDEX ON t (a); CREATE INDEX IF NOT EXISTS t_a_idx ON t (id)");
  EXPECT_EQ(run("SELECT name FROM system.indexes ORDER BY 1"), "t_a_idx\nt_a_idx2\n");
  EXPECT_THAT(refusal_of("CREATE INDEX t_a_idx ON t (id)"), HasSubstr("42710"));
}

TEST_F(Indexes, AStoredDesignComesBackAndOneCutShortIsRefused) {
  make_table(100, "i % 5 AS a, 'v' || i % 7 AS b");
  for (const char* kind : {"equality", "binned", "bitsliced", "encoded", "hierarchy"})
    run(fmt::format("CREATE INDEX ON t USING {} (a, b)", kind));
  for (const storage::StructurePtr& structure : database_.snapshot()->find_table("t")->structures) {
    const std::string& stored = structure->design;
    EXPECT_EQ(index::IndexDesign::read(stored).write(), stored);
    for (size_t size = 0; size < stored.size(); ++size)
      EXPECT_THROW(index::IndexDesign::read(stored.substr(0, size)), Error);
  }
}

}  // namespace
}  // namespace coppice::engine
