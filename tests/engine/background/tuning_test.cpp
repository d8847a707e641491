#include <fmt/core.h>
#include <gmock/gmock.h>

#include <fstream>

#include "common/runtime/error.h"
#include "common/text/value_text.h"
#include "engine/database_state.h"
#include "tests/support/random.h"
#include "tests/support/sessions.h"

namespace coppice::engine {
namespace {

using namespace std::chrono_literals;
using testing::Contains;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing_support::Random;
using tuning::Workload;
using Texts = std::vector<std::string>;

class Tuning : public testing::Test {
 protected:
  void SetUp() override {
    options_.directory = folder_.path();
    options_.tune_interval = 10ms;
    reopen();
    // Both tables have a column `name`, and one name needs quoting.
    run("CREATE TABLE \"the store\" AS SELECT i AS id, 'r' || i / 100 AS region, 'n' || i / 20 AS nation, "
        "'c' || i / 4 AS name FROM generate_series(0, 399) s(i);"
        "CREATE TABLE sale AS SELECT i * 7919 % 401 AS store, 'k' || i * 31 % 7 AS name, i * 13 % 1009 AS amount, "
        "TIMESTAMP '2026-01-01' + i * INTERVAL '30 seconds' AS at, i * 104729 % 50021 AS buyer "
        "FROM generate_series(1, 400000) s(i); CHECKPOINT");
  }

  void reopen() {
    database_.reset();
    database_.emplace(options_);
  }

  /// Each row as text.
  Texts run(const std::string& sql) {
    CollectedResult result;
    outcome_ = Session(*database_).execute(sql, result);
    const Batch batch = result.rows();
    Texts rows(batch.rows);
    for (size_t row = 0; row < batch.rows; ++row) rows[row] = testing_support::text_of(batch.slice(row, 1));
    return rows;
  }

  bool takes(AccessPath path, const std::string& sql) {
    const Texts scanned = run("SET cubes = off; SET bitmaps = off; " + sql);
    EXPECT_EQ(run(sql), scanned) << sql;
    return std::ranges::count(outcome_.access, path) > 0;
  }

  Texts automatic() {
    return run(
        "SELECT definition FROM system.cubes WHERE origin = 'auto' UNION ALL "
        "SELECT definition FROM system.indexes WHERE origin = 'auto'");
  }

  /// Panels of a dashboard, with other constants each time.
  Texts panels() {
    const int64_t month = random_.between(1, 3);
    const std::string kind = fmt::format("sale.name = 'k{}'", random_.below(7));
    return {fmt::format("SELECT nation, sum(amount) FROM sale JOIN \"the store\" s ON store = id WHERE s.name > 'c{}' "
                        "AND {} GROUP BY 1 ORDER BY 1",
                        random_.below(9), kind),
            fmt::format("SELECT date_trunc('week', at), avg(amount) FROM sale WHERE at >= '2026-0{}-01' AND "
                        "at < '2026-0{}-11 08:15' AND {} GROUP BY 1 ORDER BY 1",
                        month, month + 1, kind),
            fmt::format("SELECT count(*) FILTER (WHERE amount > {}), count(*) FROM sale WHERE {}", random_.below(999),
                        kind),
            fmt::format("SELECT count(DISTINCT store) FROM sale WHERE {}", kind),
            "SELECT name, avg(CASE WHEN buyer > 99 THEN 1.0 ELSE 0 END) FROM sale GROUP BY 1 ORDER BY 1",
            "SELECT max(amount * 2), count(CASE WHEN name = 'zq1' THEN 1 END) FROM sale"};
  }

  void ask_panels(int rounds) {
    for (int round = 0; round < rounds; ++round) {
      for (const std::string& sql : panels()) run(sql);
    }
  }

  testing_support::ScratchFolder folder_;
  DatabaseOptions options_;
  std::optional<Database> database_;
  Outcome outcome_;
  Random random_{1};
};

TEST_F(Tuning, ServesEachPanelFromACubeForNewConstants) {
  ask_panels(4);
  EXPECT_THAT(run("TUNE"), Each(Not(HasSubstr(",failed,"))));
  for (int round = 0; round < 3; ++round) {
    for (const std::string& sql : panels()) EXPECT_TRUE(takes(AccessPath::Cube, sql)) << sql;
  }
  EXPECT_THAT(run("TUNE"), IsEmpty());
}

TEST_F(Tuning, FindsHierarchiesAndWidensToTheirNeighbours) {
  run("SELECT nation, sum(amount) FROM sale, \"the store\" WHERE store = id GROUP BY 1; TUNE");
  EXPECT_THAT(automatic(), ElementsAre(HasSubstr("(region, nation, \"the store\".name)")));
  EXPECT_TRUE(takes(AccessPath::Cube,
                    "SELECT region, sum(amount) FROM sale, \"the store\" WHERE store = id GROUP BY 1 ORDER BY 1"));
}

TEST_F(Tuning, IndexesWhatNoCubeCanServe) {
  const auto list = [&] { return fmt::format("SELECT * FROM sale WHERE buyer = {}", random_.below(50000)); };
  run("INSERT INTO sale SELECT * FROM sale; INSERT INTO sale SELECT * FROM sale");
  for (int i = 0; i < 5; ++i) run(list());
  run("TUNE");
  EXPECT_THAT(automatic(), ElementsAre(HasSubstr("ON sale (buyer)")));
  EXPECT_TRUE(takes(AccessPath::Bitmap, list()));
}

TEST_F(Tuning, ExplainsInStatementsThatCanBePastedAndLeavesTheUsersAlone) {
  ask_panels(3);
  const Texts listed = run("EXPLAIN TUNE sale");
  EXPECT_THAT(automatic(), IsEmpty());
  for (const std::string& row : listed) run(row.substr(0, row.find(",create,")));
  for (const std::string& sql : panels()) EXPECT_TRUE(takes(AccessPath::Cube, sql)) << sql;
  EXPECT_THAT(run("TUNE WITH (budget = '0MB')"), IsEmpty());
  EXPECT_EQ(run("SELECT name FROM system.cubes").size(), listed.size());
}

TEST_F(Tuning, StoresNoMeasureOfThePresentTime) {
  run("SELECT sum(CASE WHEN at > now() THEN 1 ELSE 0 END) FROM sale; TUNE");
  EXPECT_THAT(automatic(), IsEmpty());
}

TEST_F(Tuning, BuildsFromTheQuerysOwnExpressions) {
  // Written out as SQL and read again, the literal would have another scale.
  const std::string sql =
      "SELECT name, sum(amount::DECIMAL(12, 2) * (1.00 - buyer % 2)) FROM sale GROUP BY 1 ORDER BY 1";
  run(sql + "; TUNE");
  EXPECT_TRUE(takes(AccessPath::Cube, sql));
}

TEST_F(Tuning, KeepsItsBudget) {
  ask_panels(3);
  run("TUNE");
  const std::string within = "SELECT sum(bytes) <= 20 * 1024 FROM system.cubes";
  EXPECT_THAT(run(within), ElementsAre("false"));
  EXPECT_THAT(run("TUNE WITH (budget = '20kB')"), Contains(HasSubstr("over the budget")));
  EXPECT_THAT(run(within), ElementsAre("true"));
  EXPECT_THROW(run("TUNE WITH (budget = 'plenty')"), Error);
  EXPECT_THROW(run("TUNE WITH (speed = 1)"), Error);
}

TEST_F(Tuning, DropsWhatTheWorkloadHasLeftBehind) {
  run(panels()[3] + "; TUNE");
  ASSERT_EQ(automatic().size(), 1);
  const storage::SnapshotPtr snapshot = database_->snapshot();
  const auto other = std::make_shared<planner::Read>(planner::Read{snapshot->find_table("sale")->id});
  const auto start = Workload::Clock::now();
  for (int second = 0; second < 10 * Workload::half_life_seconds; ++second) {
    database_->state().workload.record({other}, *snapshot, QueryContext(), 1, start + second * 1s);
  }
  EXPECT_THAT(run("TUNE"), ElementsAre(HasSubstr(",drop,")));
  EXPECT_THAT(automatic(), IsEmpty());
}

TEST_F(Tuning, BuildsByItselfButNotForOneOffQueries) {
  options_.auto_tune = true;
  reopen();
  for (int i = 0; i < 1500; ++i) {
    // The bits of its number give each query a shape of its own.
    std::string value = "amount";
    for (int bit = 0; bit < 11; ++bit) value = fmt::format("{}({})", i >> bit & 1 ? "abs" : "sign", value);
    run(fmt::format("SELECT max({}) FROM sale WHERE at < '2026-01-02'", value));
  }
  EXPECT_LE(run("SELECT shape FROM system.workload").size(), Workload::max_shapes);
  EXPECT_THAT(automatic(), IsEmpty());
  EXPECT_TRUE(testing_support::eventually([&] { return takes(AccessPath::Cube, panels()[0]); }));
  EXPECT_TRUE(testing_support::eventually([&] { return !run("SELECT name FROM system.tuning").empty(); }));
}

TEST_F(Tuning, LeavesNothingOfABuildThatIsInterrupted) {
  const auto is_building = [&] { return !run("SELECT name FROM system.tuning").empty(); };
  options_.auto_tune = true;
  reopen();
  ask_panels(6);
  ASSERT_TRUE(testing_support::eventually(is_building));
  reopen();
  for (const std::string& sql : panels()) takes(AccessPath::Cube, sql);
  ask_panels(6);
  run("DROP TABLE sale; DROP TABLE \"the store\"; TUNE; CHECKPOINT");
  database_.reset();
  for (const auto& file : std::filesystem::directory_iterator(folder_.path())) {
    EXPECT_THAT(file.path().filename().string(), testing::ContainsRegex("manifest|log|lock|workload"));
  }
}

TEST_F(Tuning, GoesOnOnceAJoinedKeyHasADuplicate) {
  run(panels()[0] + "; TUNE; INSERT INTO \"the store\" VALUES (1, 'r', 'n', 'c')");
  options_.auto_tune = true;
  reopen();
  EXPECT_TRUE(testing_support::eventually([&] { return takes(AccessPath::Cube, panels()[3]); }));
  EXPECT_THAT(automatic(), Each(Not(HasSubstr("JOIN"))));
}

TEST_F(Tuning, RemembersTheWorkloadThroughARestartAndRenames) {
  ask_panels(2);
  reopen();
  EXPECT_THAT(run("SELECT DISTINCT runs FROM system.workload"), ElementsAre("2"));
  run("ALTER TABLE sale RENAME COLUMN amount TO \"paid, net\"; ALTER TABLE sale DROP COLUMN at; DROP TABLE \"the "
      "store\"");
  EXPECT_THAT(run("TUNE"), testing::AllOf(Contains(HasSubstr("\"paid, net\"")), Each(HasSubstr(",create,"))));
}

TEST_F(Tuning, StartsAnewFromADamagedRecord) {
  ask_panels(1);
  database_.reset();
  std::fstream(options_.directory + "/workload", std::ios::in | std::ios::out).seekp(40).put('\xff').put('\x01');
  std::string reported;
  options_.report_failure = [&](const std::string& message) { reported = message; };
  reopen();
  EXPECT_THAT(reported, HasSubstr("workload is damaged"));
  EXPECT_THAT(run("SELECT shape FROM system.workload"), IsEmpty());
  EXPECT_THAT(run("SELECT count(*) FROM sale"), ElementsAre("400000"));
}

}  // namespace
}  // namespace coppice::engine
