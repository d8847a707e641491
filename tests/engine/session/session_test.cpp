#include <gmock/gmock.h>

#include <future>

#include "common/runtime/memory.h"
#include "tests/support/sessions.h"

namespace coppice::engine {
namespace {

using testing::HasSubstr;
using testing_support::endless_query;
using testing_support::eventually;
using testing_support::rows_of;
using testing_support::ScratchFolder;
using testing_support::state_of;

std::string failure_of(Session& session, std::string_view sql) {
  return state_of([&] { rows_of(session, sql); });
}

/// An endless query on a thread of its own.
class Runner {
 public:
  Runner(Database& database, const std::string& id, Privilege privilege = Privilege::Full)
      : session_(database, privilege) {
    session_.set_query_id(id);
    state_ = std::async(std::launch::async, [this] { return failure_of(session_, endless_query); });
  }

  ~Runner() {
    while (state_.valid() && state_.wait_for(std::chrono::milliseconds(5)) != std::future_status::ready) {
      session_.cancel();
    }
  }

  std::string state() { return state_.get(); }

 private:
  Session session_;
  std::future<std::string> state_;
};

class SessionTest : public testing::Test {
 protected:
  std::string rows(std::string_view sql) { return rows_of(session_, sql); }
  std::string failure(std::string_view sql) { return failure_of(session_, sql); }

  bool comes_to(size_t running, size_t waiting) {
    return eventually([&] { return database_.status().running == running && database_.status().waiting == waiting; });
  }

  Database database_{{.max_running = 1, .max_waiting = 1}};
  Session session_{database_};
};

TEST_F(SessionTest, EachStatementOfAScriptCommitsAndTheFirstErrorStopsTheRest) {
  EXPECT_EQ(failure("CREATE TABLE t (n INTEGER); INSERT INTO t VALUES (1); SELECT 1 / 0; INSERT INTO t VALUES (2)"),
            "22012");
  EXPECT_EQ(rows("SELECT 7; SELECT n FROM t;"), "1");
  EXPECT_EQ(rows("-- nothing"), "");
}

TEST_F(SessionTest, AnErrorIsPlacedInTheScript) {
  try {
    rows("SELECT 1;\nSELECT 2; SELECT missing");
    FAIL();
  } catch (const Error& error) {
    EXPECT_EQ(error.position().line, 2);
    EXPECT_EQ(error.position().column, 18);
  }
}

TEST_F(SessionTest, OutcomeCountsWrittenRowsAndNamesThePath) {
  CollectedResult result;
  EXPECT_FALSE(session_.execute("CREATE TABLE t (n INTEGER)", result).rows_affected);
  EXPECT_EQ(session_.execute("INSERT INTO t VALUES (1), (2), (3)", result).rows_affected, 3);
  EXPECT_TRUE(result.columns().empty());
  EXPECT_EQ(session_.execute("DELETE FROM t WHERE n = 9", result).rows_affected, 0);
  const Outcome outcome = session_.execute("SELECT n FROM t WHERE n % 5 = $1", result, {{Value::bigint(4)}});
  EXPECT_EQ(outcome.access, std::vector{AccessPath::Scan});
  EXPECT_EQ(outcome.rows_scanned, 3);
  EXPECT_EQ(result.columns().size(), 1);
}

TEST_F(SessionTest, SettingsAreCheckedShownAndReset) {
  EXPECT_EQ(rows("SET cubes = off; SET timeout_ms = 9000; SHOW ALL"), "cubes,off;bitmaps,auto;timeout_ms,9000");
  EXPECT_EQ(rows("RESET cubes; SHOW cubes"), "auto");
  EXPECT_EQ(rows("RESET ALL; SHOW timeout_ms"), "default");
  EXPECT_EQ(failure("SET cubes = sometimes"), "22023");
  EXPECT_EQ(failure("SET timeout_ms = -1"), "22023");
  EXPECT_EQ(failure("SET cube = off"), "42704");
}

TEST_F(SessionTest, TheCatalogIsReadableAsTables) {
  rows(
      "CREATE TABLE t (id INTEGER PRIMARY KEY, price DECIMAL(9, 2) DEFAULT 1.5); INSERT INTO t VALUES (1, 2), (2, 3);"
      "CREATE VIEW v AS SELECT id AS n FROM t; CREATE INDEX by_price ON t (price)");
  EXPECT_EQ(rows(R"(SELECT name, "rows", "columns", indexes, cubes FROM system.tables)"), "t,2,2,1,0");
  EXPECT_EQ(rows("SELECT name, type, nullable, primary_key FROM system.columns"),
            "id,INTEGER,false,true;price,DECIMAL(9, 2),true,false");
  EXPECT_EQ(rows("SELECT table_name, table_type FROM information_schema.tables"), "t,BASE TABLE;v,VIEW");
  EXPECT_EQ(rows("SELECT table_name, column_name, numeric_scale FROM information_schema.columns"),
            "t,id,NULL;t,price,2;v,n,NULL");
  EXPECT_EQ(rows("SELECT name, table_name, origin FROM system.indexes"), "by_price,t,user");
  EXPECT_EQ(rows("SELECT count(*) FROM system.cubes"), "0");
  EXPECT_EQ(rows("SELECT entries > 0 FROM system.cache WHERE kind = 'plans'"), "true");
  EXPECT_THAT(rows("SHOW TABLES"), HasSubstr("t"));
  EXPECT_THAT(rows("DESCRIBE t"), HasSubstr("price,DECIMAL(9, 2)"));
}

TEST_F(SessionTest, SystemTablesAreFreshInCachedPlansSubqueriesAndWrites) {
  const std::string count = "SELECT (SELECT count(*) FROM system.tables s WHERE s.\"rows\" > n) FROM u LIMIT 1";
  rows("CREATE TABLE u (n INTEGER); INSERT INTO u VALUES (1)");
  EXPECT_EQ(rows(count), "0");
  rows("INSERT INTO u SELECT \"rows\" FROM system.tables");
  EXPECT_EQ(rows(count), "1");
}

TEST_F(SessionTest, ExplainRunsTheQueryOnlyWithAnalyze) {
  rows("CREATE TABLE t AS SELECT 0 AS n");
  EXPECT_THAT(rows("EXPLAIN SELECT 1 / n FROM t"), testing::Not(HasSubstr("Execution:")));
  EXPECT_EQ(failure("EXPLAIN ANALYZE SELECT 1 / n FROM t"), "22012");
  EXPECT_THAT(rows("EXPLAIN ANALYZE SELECT n FROM t"), HasSubstr("1 rows scanned"));
}

TEST_F(SessionTest, AReaderCannotWriteBuildOrReadFiles) {
  rows("CREATE TABLE t (n INTEGER)");
  Session reader(database_, Privilege::Read);
  EXPECT_EQ(rows_of(reader, "SET cubes = off; SELECT count(*) FROM t"), "0");
  for (const char* sql : {"INSERT INTO t VALUES (1)", "DELETE FROM t", "UPDATE t SET n = 1", "TRUNCATE t",
                          "DROP TABLE t", "DROP TABLE IF EXISTS u", "CREATE TABLE u AS SELECT 1", "CHECKPOINT", "TUNE",
                          "CREATE INDEX ON t (n)", "CREATE VIEW v AS SELECT 1", "COPY t FROM 'rows.csv'"}) {
    EXPECT_EQ(failure_of(reader, sql), "42501") << sql;
  }
  ingest::MemoryStream bytes("n\n1\n");
  EXPECT_EQ(state_of([&] { reader.load("t", {}, bytes); }), "42501");
  EXPECT_EQ(state_of([&] { reader.backup([](std::string_view /*bytes*/) {}); }), "42501");
}

TEST_F(SessionTest, AQueryIsListedAndCancelledByItsId) {
  Runner runner(database_, "report");
  ASSERT_TRUE(comes_to(1, 0));
  Session reader(database_, Privilege::Read);
  EXPECT_EQ(rows_of(reader, "SELECT count(*) FROM system.queries WHERE id = 'report'"), "0");
  EXPECT_FALSE(reader.cancel_query("report"));
  EXPECT_TRUE(eventually([&] { return rows("SELECT sql FROM system.queries WHERE id = 'report'") == endless_query; }));
  reader.set_query_id("report");
  EXPECT_EQ(failure_of(reader, "SELECT 1"), "55006");
  EXPECT_TRUE(session_.cancel_query("report"));
  EXPECT_EQ(runner.state(), "57014");
  EXPECT_FALSE(session_.cancel_query("report"));
}

TEST_F(SessionTest, LongStatementsQueueAndShortOnesPassThem) {
  rows("CREATE TABLE t AS SELECT 5 AS n");
  Runner first(database_, "first");
  Runner second(database_, "second");
  ASSERT_TRUE(comes_to(1, 1));
  EXPECT_EQ(failure(endless_query), "53400");
  EXPECT_EQ(rows("INSERT INTO t VALUES (6); SELECT sum(n) FROM t"), "11");
  EXPECT_TRUE(session_.cancel_query(rows("SELECT id FROM system.queries WHERE state = 'running' AND id > 'a'")));
  EXPECT_TRUE(comes_to(1, 0));
  EXPECT_EQ(failure("SET timeout_ms = 1; " + endless_query), "57014");
  EXPECT_EQ(failure("SELECT '" + std::string(100'000, 'x') + "'"), "57014");
}

TEST(DatabaseTest, AReaderCannotLiftTheTimeout) {
  Database database({.query_timeout = std::chrono::milliseconds(20)});
  Session reader(database, Privilege::Read);
  EXPECT_EQ(failure_of(reader, endless_query), "57014");
  EXPECT_EQ(failure_of(reader, "SET timeout_ms = 0; " + endless_query), "57014");
}

TEST(DatabaseTest, OnlyQueriesHaveTheDefaultTimeout) {
  Database database({.query_timeout = std::chrono::milliseconds(1)});
  Session session(database);
  rows_of(session, "SET timeout_ms = 0; CREATE TABLE t AS SELECT n FROM generate_series(1, 300000) AS s(n); RESET ALL");
  EXPECT_EQ(failure_of(session, "CREATE CUBE c ON t DIMENSIONS (n) MEASURES (count(*)); CHECKPOINT"), "none");
  EXPECT_EQ(failure_of(session, endless_query), "57014");
}

TEST(DatabaseTest, AQueryPastTheMemoryLimitFailsAndGivesItsMemoryBack) {
  Database database({});
  Session session(database);
  const size_t limit = memory_limit();
  set_memory_limit(memory_in_use() + (size_t{32} << 20));
  for (int round = 0; round < 3; ++round) {
    EXPECT_EQ(failure_of(session, "SELECT count(DISTINCT n) FROM generate_series(1, 1000000000) AS s(n)"), "53200");
    EXPECT_EQ(rows_of(session, "SELECT count(DISTINCT n) FROM generate_series(1, 100000) AS s(n)"), "100000");
  }
  std::string script;
  for (int i = 0; i < 1'000'000; ++i) script += "a;";
  EXPECT_EQ(failure_of(session, script), "53200");
  set_memory_limit(limit);
}

TEST(DatabaseTest, CopyReadsOnlyWhereTheOptionsAllow) {
  const ScratchFolder imports;
  const ScratchFolder elsewhere;
  imports.write("rows.csv", "n\n1\n");
  const std::string outside = elsewhere.write("rows.csv", "n\n2\n");
  const auto copy = [](const DatabaseOptions& options, const std::string& path) {
    Database database(options);
    Session session(database);
    return failure_of(session, "COPY t FROM '" + path + "'");
  };
  EXPECT_EQ(copy({}, outside), "42501");
  EXPECT_EQ(copy({.import_directory = imports.path()}, outside), "42501");
  EXPECT_EQ(copy({.import_directory = imports.path()}, "rows.csv"), "none");
  EXPECT_EQ(copy({.read_any_file = true}, outside), "none");
}

TEST(DatabaseTest, AFolderKeepsItsRowsAndHasOneOwner) {
  const ScratchFolder folder;
  {
    Database database({.directory = folder.path()});
    Session session(database);
    rows_of(session, "CREATE TABLE t AS SELECT 'kept' AS word");
    EXPECT_EQ(state_of([&] { const Database second({.directory = folder.path()}); }), "55006");
  }
  Database database({.directory = folder.path()});
  Session session(database);
  EXPECT_EQ(rows_of(session, "SELECT * FROM t"), "kept");
}

}  // namespace
}  // namespace coppice::engine
