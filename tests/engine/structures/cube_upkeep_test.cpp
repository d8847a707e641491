#include <fmt/core.h>
#include <gmock/gmock.h>

#include <filesystem>
#include <thread>

#include "common/runtime/error.h"
#include "common/runtime/memory.h"
#include "tests/engine/structures/cube_fixture.h"
#include "tests/support/random.h"

namespace coppice::engine {
namespace {

using testing::HasSubstr;
using testing::StartsWith;
using testing_support::Random;

class CubeUpkeep : public CubeFixture {
 protected:
  void SetUp() override { std::filesystem::remove_all(folder_); }
  void TearDown() override {
    database_.reset();
    std::filesystem::remove_all(folder_);
  }

  void create_tables(int rows) {
    run(R"(CREATE TABLE shop AS SELECT i AS id, 'r' || i % 3 AS region, 'c' || i % 12 AS city FROM generate_series(0, 23) s(i);
           CREATE TABLE sale (n BIGINT, shop_id BIGINT, tier BIGINT, qty BIGINT, heat DOUBLE, moment TIMESTAMP))");
    add_rows(rows);
  }

  /// The doubles are small whole numbers, so their sums do not depend on the order.
  void add_rows(int rows) {
    run(fmt::format(
        R"(INSERT INTO sale SELECT i, nullif(i * 7 % 27, 26), nullif(i * i % 11, 3), nullif(i * 31 % 101, 50),
        i * 17 % 59, TIMESTAMP '2024-01-01' + i * 37 % 5000 * INTERVAL '1 hour' FROM generate_series({}, {}) s(i))",
        next_row_, next_row_ + rows - 1));
    next_row_ += rows;
  }

  int64_t number(const std::string& column) { return std::stoll(cube_state(column)); }

  size_t file_count() const { return std::distance(std::filesystem::recursive_directory_iterator(folder_), {}); }

  void write_at_random(Random& random);
  std::string random_query(Random& random, const std::vector<std::string>& aggregates);

  const std::string folder_ = testing::TempDir() + "coppice-cubes-" + std::to_string(getpid());
  int next_row_ = 0;
};

void CubeUpkeep::write_at_random(Random& random) {
  const std::string some = random.pick<std::string>({fmt::format("n % 97 = {}", random.below(97)),
                                                     fmt::format("n = {}", random.below(next_row_)),
                                                     fmt::format("shop_id = {} AND tier = 1", random.below(26)),
                                                     fmt::format("qty = {}", random.pick({0, 1, 99, 100}))});
  const size_t kind = random.below(3);
  if (kind == 0) add_rows(random.pick({1, 30, 400}));
  if (kind == 1) run("DELETE FROM sale WHERE " + some);
  if (kind == 2)
    run("UPDATE sale SET " + random.pick<std::string>({"qty = qty + 1", "qty = NULL", "tier = 20"}) + " WHERE " + some);
}

std::string CubeUpkeep::random_query(Random& random, const std::vector<std::string>& aggregates) {
  const auto condition = [&] {
    return random.pick<std::string>({fmt::format("city {} 'c{}'", random.pick({"=", "<", "<>"}), random.below(12)),
                                     "region IN ('r0', 'r2')", "city IS NULL", "tier IS NULL",
                                     fmt::format("tier BETWEEN {} AND 20", random.below(10)), "tier % 2 = 1",
                                     fmt::format("moment >= '2024-0{}-01'", random.between(1, 7))});
  };
  std::string where = random.chance(0.3) ? "true" : condition();
  if (random.chance(0.4)) where = fmt::format("({} {} {})", where, random.pick({"AND", "OR", "AND NOT"}), condition());
  if (random.chance(0.2)) where += fmt::format(" AND moment < '2024-06-{} 10:00'", random.between(10, 28));
  const std::string groups = random.pick<std::string>(
      {"", "region", "city", "tier", "region, city, tier", "date_trunc('quarter', moment), region", "tier / 4"});
  return fmt::format("SELECT {}{}, {} FROM sale {} JOIN shop ON shop_id = id WHERE {}{}",
                     groups.empty() ? "" : groups + ", ", random.pick(aggregates), random.pick(aggregates),
                     random.pick({"INNER", "LEFT"}), where, groups.empty() ? "" : " GROUP BY " + groups);
}

TEST_F(CubeUpkeep, RandomQueriesAgreeWithTheScanThroughRandomWrites) {
  for (uint64_t seed = 1; seed <= 4; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    open({});
    next_row_ = 0;
    create_tables(3000);
    const bool subtracts = seed % 2 == 0;
    std::vector<std::string> aggregates{"count(*)",
                                        "count(qty)",
                                        "sum(qty)",
                                        "avg(qty)",
                                        "count(DISTINCT city)",
                                        "max(tier)",
                                        "sum(tier)",
                                        "sum(qty) FILTER (WHERE tier > 4)"};
    if (!subtracts)
      aggregates.insert(aggregates.end(), {"min(qty)", "max(qty)", "sum(heat)", "approx_count_distinct(qty)"});
    run(fmt::format(R"(CREATE CUBE ON sale JOIN shop ON shop_id = id
        DIMENSIONS (place AS (region, city), tier, period AS (year(moment), date_trunc('month', moment)))
        MEASURES (sum(qty){}) WITH (max_search_cost = {}))",
                    subtracts ? "" : ", min(qty), max(qty), sum(heat), approx_count_distinct(qty)",
                    random.pick({1, 5, 50})));
    size_t by_cube = 0;
    size_t with_changes_waiting = 0;
    for (int round = 0; round < 30; ++round) {
      write_at_random(random);
      if (random.chance(0.3)) run("CHECKPOINT");
      for (int query = 0; query < 12; ++query) {
        checked(random_query(random, aggregates));
        by_cube += last_.used_cube;
        with_changes_waiting += last_.used_cube && last_.read_table;
      }
    }
    EXPECT_GT(by_cube, 340U) << "all 360 but contradictions, and ranges without a whole month";
    EXPECT_GT(with_changes_waiting, 100U);
  }
}

TEST_F(CubeUpkeep, BatchesBecomeRunsAndRunsAreMerged) {
  create_tables(20'000);
  run("CREATE CUBE ON sale DIMENSIONS (qty, moment) MEASURES (sum(n))");
  int64_t most_runs = 0;
  int64_t merges = 0;
  for (int batch = 0; batch < 25; ++batch) {
    const int64_t before = number("runs");
    add_rows(100);
    run(fmt::format("DELETE FROM sale WHERE n = {}; CHECKPOINT", batch));
    most_runs = std::max(most_runs, number("runs"));
    merges += number("runs") <= before;
    EXPECT_EQ(cube_state("state, waiting_rows"), "ready|0");
    from_cube_alone("SELECT qty, count(*), sum(n) FROM sale WHERE moment < '2024-02-01' GROUP BY 1");
  }
  EXPECT_THAT(most_runs, testing::AllOf(testing::Ge(2), testing::Le(6)));
  EXPECT_GT(merges, 5);
}

TEST_F(CubeUpkeep, ACubeSurvivesARestartAndOutgrowsTheCache) {
  open({.directory = folder_});
  create_tables(30'000);
  run("CREATE CUBE ON sale DIMENSIONS (qty, moment) MEASURES (sum(n), max(heat)); DELETE FROM sale WHERE n = 5");
  add_rows(10);
  open({.directory = folder_, .cache_bytes = 32 << 10});
  EXPECT_GT(number("bytes"), 200'000);
  from_cube("SELECT qty, sum(n), max(heat) FROM sale WHERE moment > '2024-01-09' GROUP BY 1");
}

TEST_F(CubeUpkeep, ACubeOfAnEmptyOrTruncatedTableFillsLater) {
  create_tables(0);
  run("CREATE CUBE ON sale JOIN shop ON shop_id = id DIMENSIONS (place AS (region, city), tier) MEASURES (sum(qty))");
  const std::string sql = "SELECT count(*), sum(qty) FROM sale JOIN shop ON shop_id = id WHERE city = 'c1'";
  EXPECT_EQ(from_cube_alone(sql), "0|NULL");
  add_rows(500);
  const std::string filled = from_cube(sql);
  run("CHECKPOINT");
  EXPECT_EQ(from_cube_alone(sql), filled);
  run("TRUNCATE sale");
  EXPECT_EQ(checked(sql), "0|NULL");
  add_rows(100);
  run("CHECKPOINT");
  EXPECT_NE(from_cube_alone(sql), filled);
}

TEST_F(CubeUpkeep, BadDataSuspendsACubeUntilItIsGone) {
  create_tables(200);
  run("CREATE CUBE ON sale JOIN shop ON shop_id = id DIMENSIONS (city) MEASURES (sum(100 / (qty + 1)))");
  const std::string sql = "SELECT city, count(*) FROM sale JOIN shop ON shop_id = id GROUP BY 1";
  run("INSERT INTO shop VALUES (1, 'r1', 'twin'); CHECKPOINT");
  EXPECT_THAT(cube_state("state, reason"), StartsWith("suspended|shop.id is not unique"));
  refusal(sql);
  run("DELETE FROM shop WHERE city = 'twin'; INSERT INTO sale (qty) VALUES (-1); CHECKPOINT");
  EXPECT_THAT(refusal(sql), HasSubstr("is suspended: division by zero"));
  run("DELETE FROM sale WHERE qty = -1; CHECKPOINT");
  EXPECT_EQ(cube_state("state, reason"), "ready|NULL");
  from_cube_alone(sql);
}

TEST_F(CubeUpkeep, PruningSavesNodesAndServesEveryQuery) {
  create_tables(5000);
  const std::string definition = R"(CREATE CUBE c ON sale JOIN shop ON shop_id = id
      DIMENSIONS (place AS (region, city), period AS (year(moment), month(moment), day(moment))) MEASURES (sum(qty)))";
  run(definition);
  EXPECT_EQ(cube_state("nodes, spines, search_cost"), "12|3|1");
  run("DROP CUBE c;" + definition + " WITH (max_search_cost = 4)");
  EXPECT_EQ(cube_state("nodes, spines, search_cost"), "9|2|4");
  from_cube_alone("SELECT sum(qty) FROM sale JOIN shop ON shop_id = id WHERE region = 'r1' AND month(moment) = 3");
}

TEST_F(CubeUpkeep, MaxSizeIsKeptAsTheTableGrows) {
  create_tables(2000);
  run("CREATE CUBE ON sale DIMENSIONS (shop_id, tier, qty, heat) MEASURES (sum(n)) WITH (max_size = '60kB')");
  const int64_t nodes_at_first = number("nodes");
  EXPECT_LT(nodes_at_first, 16);
  for (int batch = 0; batch < 5; ++batch) {
    EXPECT_THAT(number("bytes"), testing::AllOf(testing::Gt(10'000), testing::Le(60 << 10)));
    from_cube_alone("SELECT tier, sum(n) FROM sale WHERE shop_id = 3 GROUP BY 1");
    add_rows(1400);
    run("CHECKPOINT");
  }
  EXPECT_LT(number("nodes"), nodes_at_first);
  EXPECT_THAT(refusal("SELECT count(*) FROM sale GROUP BY shop_id, tier, qty, heat"),
              HasSubstr("does not store a node"));
}

TEST_F(CubeUpkeep, ANodeWithACellForNearlyEachRowIsLeftOut) {
  create_tables(120'000);
  run("CREATE CUBE ON sale DIMENSIONS (n, tier, qty) MEASURES (count(*))");
  EXPECT_EQ(cube_state("nodes"), "4");
  EXPECT_LT(number("bytes"), 20'000);
  from_cube_alone("SELECT tier, qty, count(*) FROM sale GROUP BY 1, 2");
  refusal("SELECT count(*) FROM sale WHERE n < 10");
}

TEST_F(CubeUpkeep, TwentyDimensionsDoNotExplode) {
  std::string columns;
  std::string dimensions;
  for (int i = 0; i < 20; ++i) {
    columns += fmt::format(", (i * i / {} + i) % 6 AS d{}", 2 * i + 3, i);
    dimensions += fmt::format("{}d{}", i == 0 ? "" : ", ", i);
  }
  run("CREATE TABLE wide AS SELECT i" + columns + " FROM generate_series(1, 3000) s(i)");
  run("CREATE CUBE ON wide DIMENSIONS (" + dimensions + ") MEASURES (sum(i))");
  EXPECT_THAT(number("nodes"), testing::AllOf(testing::Gt(500), testing::Le(1024)));
  from_cube_alone("SELECT d3, sum(i) FROM wide WHERE d19 = 2 GROUP BY 1");
}

TEST_F(CubeUpkeep, ABuildWithLittleMemoryGoesInSteps) {
  create_tables(900'000);  // more steps than one merge takes
  run("CHECKPOINT");
  const size_t limit = memory_limit();
  set_memory_limit(memory_in_use() + (40 << 20));
  const std::string outcome = error_of("CREATE CUBE ON sale DIMENSIONS (n / 3, tier) MEASURES (sum(qty), min(heat))");
  set_memory_limit(limit);
  ASSERT_EQ(outcome, "no error");
  EXPECT_EQ(cube_state("runs"), "1");
  from_cube_alone("SELECT n / 3, sum(qty), min(heat) FROM sale WHERE n / 3 % 50 = 45 GROUP BY 1");
  from_cube_alone("SELECT tier, count(*), sum(qty) FROM sale GROUP BY 1");
}

TEST_F(CubeUpkeep, ABuildWithLittleMemoryGoesBySlicesWhereCellsRepeat) {
  run("CREATE TABLE pairs AS SELECT nullif(i % 400, 7) AS a, i % 401 AS b, i FROM generate_series(1, 400000) s(i);"
      "DELETE FROM pairs WHERE i % 1000 = 1; CHECKPOINT");
  const size_t limit = memory_limit();
  set_memory_limit(memory_in_use() + (30 << 20));
  const std::string outcome = error_of("CREATE CUBE ON pairs DIMENSIONS (a, b) MEASURES (sum(i), max(i))");
  set_memory_limit(limit);
  ASSERT_EQ(outcome, "no error");
  from_cube_alone("SELECT a, count(*), sum(i), max(i) FROM pairs GROUP BY 1");
  from_cube_alone("SELECT a, b, count(*), sum(i) FROM pairs WHERE b % 100 = 0 GROUP BY 1, 2");
}

TEST_F(CubeUpkeep, ARefusedCubeLeavesNothing) {
  open({.directory = folder_});
  create_tables(2000);
  run("CHECKPOINT");
  const size_t files = file_count();
  const auto refused = [&](const std::string& rest) { return error_of("CREATE CUBE c ON sale " + rest); };
  const std::string plain = "DIMENSIONS (tier, qty) MEASURES (count(*)) ";
  EXPECT_THAT(refused("JOIN sale AS other ON sale.qty = other.tier DIMENSIONS (sale.tier) MEASURES (count(*))"),
              StartsWith("42P17 sale.tier is not unique"));
  EXPECT_THAT(refused("DIMENSIONS (tier) MEASURES (count(DISTINCT qty))"), HasSubstr("use approx_count_distinct"));
  EXPECT_THAT(refused("DIMENSIONS (tier) MEASURES (median(qty))"), HasSubstr("cannot be rolled up"));
  EXPECT_THAT(refused("DIMENSIONS (tier, a AS (qty, tier)) MEASURES (count(*))"),
              HasSubstr("tier is in the cube twice"));
  EXPECT_THAT(refused("DIMENSIONS (tier) MEASURES (sum(1 / qty))"), StartsWith("22012"));
  EXPECT_THAT(refused(plain + "WITH (max_size = '300B')"), StartsWith("53400 max_size is 300 bytes, but"));
  EXPECT_THAT(refused(plain + "WITH (max_size = 'large')"), StartsWith("22023 max_size"));
  EXPECT_THAT(refused(plain + "WITH (max_search_cost = 0)"), StartsWith("22023 max_search_cost"));
  EXPECT_THAT(refused(plain + "WITH (fanout = 2)"), StartsWith("22023 a cube has no option \"fanout\""));
  EXPECT_EQ(cube_state("name"), "");
  EXPECT_EQ(file_count(), files);
  EXPECT_EQ(refused(plain), "no error");
  EXPECT_THAT(refused(plain), StartsWith("42710"));
}

TEST_F(CubeUpkeep, ACancelledBuildLeavesNothing) {
  open({.directory = folder_});
  create_tables(90'000);
  run("CHECKPOINT");
  const size_t files = file_count();
  Session session(*database_);
  std::atomic<bool> ended = false;
  std::thread canceller([&] {
    // Only once the build has begun to write.
    while (!ended && file_count() == files) std::this_thread::yield();
    while (!ended) session.cancel();
  });
  std::string code = "no error";
  try {
    CollectedResult result;
    session.execute("CREATE CUBE ON sale DIMENSIONS (n, shop_id, tier, qty, heat, moment, n % 7) MEASURES (sum(n))",
                    result);
  } catch (const Error& error) {
    code = error.state().code;
  }
  ended = true;
  canceller.join();
  EXPECT_EQ(code, "57014");
  EXPECT_EQ(cube_state("name"), "");
  EXPECT_EQ(file_count(), files);
}

}  // namespace
}  // namespace coppice::engine
