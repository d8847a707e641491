#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/engine/structures/cube_fixture.h"

namespace coppice::engine {
namespace {

using testing::HasSubstr;
using testing::Not;

/// The cases in which other systems have given wrong answers. Shop 3 has no city, and there is no shop 9.
class CubePitfalls : public CubeFixture {
 protected:
  void SetUp() override {
    run(R"(CREATE TABLE shop (id INTEGER, city VARCHAR, staff INTEGER);
      INSERT INTO shop VALUES (1, 'Oslo', 10), (2, 'Rome', 20), (3, NULL, 30);
      CREATE TABLE sale (n INTEGER, shop_id INTEGER, tier BIGINT, heat DOUBLE, qty INTEGER, big BIGINT, cost DOUBLE);
      INSERT INTO sale VALUES
        (1, 1, 1, 0.0, 2147483647, 9223372036854775807, 1e300),
        (2, 1, 1, CAST('-0.0' AS DOUBLE), 2147483647, 9223372036854775807, 1),
        (3, 1, 2, CAST('NaN' AS DOUBLE), NULL, 9007199254740993, 2),
        (4, 2, NULL, CAST('Infinity' AS DOUBLE), 5, NULL, 4),
        (5, 3, 9223372036854775807, NULL, 5, 1, NULL),
        (6, 9, -9223372036854775807 - 1, 1.5, 7, 1, 8),
        (7, NULL, 2, 1.5, NULL, 1, 16);
      CREATE CUBE c ON sale JOIN shop ON shop_id = id DIMENSIONS (city, staff, tier, heat)
        MEASURES (count(*), avg(qty), sum(big), min(qty), max(qty), sum(cost)))");
  }

  /// Checks the answer while the last write is waiting, and again once the cube has absorbed it.
  void expect_before_and_after_checkpoint(const std::string& sql, const std::string& expected) {
    EXPECT_EQ(from_cube(sql), expected);
    run("CHECKPOINT");
    EXPECT_EQ(from_cube_alone(sql), expected);
  }
};

TEST_F(CubePitfalls, NegationLeavesOutNullsAndDeletedRows) {
  EXPECT_EQ(from_cube_alone("SELECT count(*) FROM sale WHERE tier <> 1"), "4");
  EXPECT_EQ(from_cube_alone("SELECT count(*) FROM sale WHERE tier NOT IN (1, NULL)"), "0");
  run("DELETE FROM sale WHERE n = 3");
  expect_before_and_after_checkpoint("SELECT count(*) FROM sale WHERE NOT (tier = 1)", "3");
}

TEST_F(CubePitfalls, BoundsNeitherWrapNorClamp) {
  const auto count = [&](const std::string& where) {
    return from_cube_alone("SELECT count(*) FROM sale WHERE " + where);
  };
  EXPECT_EQ(count("tier >= 9223372036854775807"), "1");
  EXPECT_EQ(count("tier <= 9223372036854775807"), "6");
  EXPECT_EQ(count("tier < -9223372036854775807"), "1");
  EXPECT_EQ(count("tier BETWEEN 1.5 AND 2.5"), "2");
  EXPECT_EQ(count("tier BETWEEN 3 AND 100"), "0");
  EXPECT_EQ(checked("SELECT count(*) FROM sale WHERE tier > 9223372036854775807"), "0");
}

TEST_F(CubePitfalls, NanAndNegativeZeroAreAsInAScan) {
  EXPECT_EQ(from_cube_alone("SELECT heat, count(*) FROM sale GROUP BY 1"), "0|2; 1.5|2; Infinity|1; NULL|1; NaN|1");
  EXPECT_EQ(from_cube_alone("SELECT count(*) FROM sale WHERE heat > CAST('Infinity' AS DOUBLE)"), "1");
  EXPECT_EQ(from_cube_alone("SELECT count(*), max(heat) FROM sale WHERE heat >= 0"), "6|NaN");
}

TEST_F(CubePitfalls, CountAndAverageSkipNulls) {
  EXPECT_EQ(from_cube_alone("SELECT count(*), count(qty), avg(qty) FROM sale WHERE tier IS DISTINCT FROM 1"),
            "5|3|5.666666666666667");
  EXPECT_EQ(from_cube_alone("SELECT count(qty), sum(qty), avg(qty) FROM sale WHERE tier = 2"), "0|NULL|NULL");
}

TEST_F(CubePitfalls, NothingMatchedIsZeroAndNull) {
  EXPECT_EQ(from_cube_alone("SELECT count(*), sum(qty), min(qty), sum(tier) FROM sale WHERE tier = 5"),
            "0|NULL|NULL|NULL");
  EXPECT_EQ(from_cube_alone("SELECT tier, count(*) FROM sale WHERE tier = 5 GROUP BY 1"), "");
  run("INSERT INTO sale (n, tier) VALUES (8, 6)");
  EXPECT_EQ(from_cube("SELECT count(*), sum(1), min(7) FROM sale WHERE tier = 5"), "0|NULL|NULL");
}

TEST_F(CubePitfalls, ACellWhoseRowsAreDeletedMakesNoGroup) {
  run("DELETE FROM sale WHERE tier = 1");
  EXPECT_EQ(from_cube("SELECT count(*), sum(qty), min(tier), count(DISTINCT tier) FROM sale WHERE tier IN (1, 2)"),
            "2|NULL|2|1");
  EXPECT_EQ(from_cube("SELECT count(*) FROM sale WHERE tier IN (1, 2) AND 6 / (tier - 1) > 0"), "2");
  expect_before_and_after_checkpoint("SELECT tier, count(*) FROM sale WHERE tier IN (1, 2) GROUP BY 1", "2|2");
}

TEST_F(CubePitfalls, AnAggregateOfALevelIsWeightedByRows) {
  EXPECT_EQ(
      from_cube_alone("SELECT sum(staff), avg(staff), count(city), var_pop(staff) FROM sale JOIN shop ON shop_id = id"),
      "80|16|4|64");
}

TEST_F(CubePitfalls, OrAcrossDimensionsCountsNoCellTwice) {
  EXPECT_EQ(from_cube_alone("SELECT count(*) FROM sale JOIN shop ON shop_id = id WHERE city = 'Oslo' OR tier = 1"),
            "3");
  EXPECT_EQ(from_cube_alone("SELECT count(*) FROM sale WHERE (tier = 1 AND heat = 0) OR (tier = 2 AND heat < 2)"), "3");
}

TEST_F(CubePitfalls, ADistinctCountNeverComesFromStoredCounts) {
  EXPECT_THAT(refusal("SELECT count(DISTINCT qty) FROM sale"), HasSubstr("c has no level qty for count(DISTINCT qty)"));
  EXPECT_EQ(from_cube_alone("SELECT count(DISTINCT tier), sum(DISTINCT tier), max(DISTINCT qty) FROM sale"),
            "4|2|2147483647");
}

TEST_F(CubePitfalls, LargeSumsAreExact) {
  EXPECT_EQ(from_cube_alone("SELECT sum(qty), sum(big) FROM sale WHERE tier = 1"), "4294967294|18446744073709551614");
  EXPECT_EQ(from_cube_alone("SELECT sum(big) FROM sale WHERE tier = 2"), "9007199254740994");
}

TEST_F(CubePitfalls, ADeleteSubtractsSumsAndRecomputesTheRest) {
  run("DELETE FROM sale WHERE n IN (1, 4, 5)");
  EXPECT_EQ(from_cube("SELECT count(*), sum(qty) FROM sale"), "4|2147483654");
  EXPECT_EQ(from_cube("SELECT sum(cost) FROM sale"), "27") << "1e300 cannot be subtracted again";
  expect_before_and_after_checkpoint("SELECT min(qty), max(qty), sum(cost) FROM sale", "7|2147483647|27");
}

TEST_F(CubePitfalls, ADanglingKeyIsDroppedOnlyByAnInnerJoin) {
  EXPECT_EQ(from_cube_alone("SELECT count(*) FROM sale"), "7");
  EXPECT_EQ(from_cube_alone("SELECT city, count(*) FROM sale JOIN shop ON shop_id = id GROUP BY 1"),
            "NULL|1; Oslo|3; Rome|1");
  EXPECT_EQ(from_cube_alone("SELECT city, count(*) FROM sale LEFT JOIN shop ON shop_id = id GROUP BY 1"),
            "NULL|3; Oslo|3; Rome|1");
  EXPECT_EQ(from_cube_alone("SELECT count(*) FROM sale LEFT JOIN shop ON shop_id = id WHERE id IS NULL"), "2");
  EXPECT_EQ(from_cube_alone("SELECT count(*) FROM shop, sale WHERE id = shop_id AND city IS NULL"), "1");
}

TEST_F(CubePitfalls, AChangedDimensionIsNeverStale) {
  const std::string sql = "SELECT city, count(*) FROM sale JOIN shop ON shop_id = id GROUP BY 1";
  run("UPDATE shop SET city = 'Bern' WHERE id = 1; INSERT INTO shop VALUES (9, 'Rome', 1)");
  EXPECT_EQ(checked(sql), "Bern|3; NULL|1; Rome|2");
  run("CHECKPOINT");
  EXPECT_EQ(from_cube_alone(sql), "Bern|3; NULL|1; Rome|2");
}

/// An event every seven hours for about three years.
class CubeQueries : public CubeFixture {
 protected:
  void SetUp() override {
    run(R"(CREATE TABLE shop AS SELECT i AS id, 'r' || i % 2 AS region, 'c' || i % 7 AS city FROM generate_series(0, 19) s(i);
      CREATE TABLE item AS SELECT i AS sku, 'k' || i % 3 AS kind FROM generate_series(0, 9) s(i);
      CREATE TABLE event AS SELECT i % 21 AS shop_id, i % 11 AS item_id, i % 4 AS channel, i % 997 AS visitor,
        TIMESTAMP '2019-11-20 03:30:00' + i * INTERVAL '7 hours' AS moment,
        CAST(TIMESTAMP '2019-11-20 03:30:00' + i * INTERVAL '7 hours' AS DATE) AS day,
        CAST(nullif(i % 13, 0) AS INTEGER) AS a, CAST(i % 17 AS INTEGER) AS b, CAST(i % 29 AS DECIMAL(8, 2)) AS price,
        1e9 + CAST(i % 19 AS DOUBLE) AS far
      FROM generate_series(1, 4000) s(i))");
  }

  void create_general_cube() {
    run(R"(CREATE CUBE general ON event JOIN shop ON shop_id = id JOIN item ON item_id = sku
      DIMENSIONS (place AS (region, city), kind, channel)
      MEASURES (avg(a), min(a), max(a), sum(price * a * b), sum(a - b + price), stddev(b), bool_or(a > 11),
                approx_count_distinct(visitor), sum(b) FILTER (WHERE a > 5)))");
  }
};

TEST_F(CubeQueries, EveryAggregateThatRollsUp) {
  create_general_cube();
  for (const std::string aggregates : {
           "count(*), count(1), count(a), sum(a), avg(a), min(a), max(a), bool_or(a > 11)",
           "variance(b), var_pop(b), stddev(b), stddev_pop(b)",
           "sum(b * a * price), sum(price * (b * a)), avg(a * b * price), sum(price - b + a), sum(price + (a - b))",
           "approx_count_distinct(visitor), approx_count_distinct(channel)",
           "sum(b) FILTER (WHERE a > 5), sum(CASE WHEN a > 5 THEN b END)",
           "count(*) FILTER (WHERE channel = 1), avg(a) FILTER (WHERE channel > 1)",
           "min(a) FILTER (WHERE channel = 9)",
           "stddev(b) FILTER (WHERE channel = 1), approx_count_distinct(visitor) FILTER (WHERE channel = 2)",
           "sum(CASE WHEN channel = 1 THEN a ELSE 0 END), sum(CASE channel WHEN 0 THEN 1.5 WHEN 1 THEN a END)",
           "avg(CASE WHEN channel < 2 THEN 1.0 ELSE 0 END), max(CASE WHEN channel = 3 THEN a ELSE -1 END)",
           "sum(channel * 2), min(channel), count(DISTINCT channel)",
           "count(DISTINCT channel) FILTER (WHERE channel > 0)",
       }) {
    from_cube_alone("SELECT " + aggregates + " FROM event");
    from_cube_alone("SELECT city, " + aggregates +
                    " FROM event JOIN shop ON shop_id = id WHERE region = 'r1' GROUP BY 1");
    from_cube_alone("SELECT " + aggregates + " FROM event WHERE channel = 77");
  }
}

TEST_F(CubeQueries, DifferentArithmeticIsNotTakenForAMeasure) {
  create_general_cube();
  for (const std::string measure :
       {"sum(a + b + price)", "sum(a - (b + price))", "sum(price * a * a)", "sum(price * a)",
        "sum(b) FILTER (WHERE a > 6)", "sum(CAST(price * a * b AS INTEGER))"}) {
    EXPECT_THAT(refusal("SELECT " + measure + " FROM event"), HasSubstr("general has no measure sum("));
  }
}

TEST_F(CubeQueries, VarianceKeepsItsDigitsFarFromZero) {
  run("CREATE CUBE ON event DIMENSIONS (channel, shop_id) MEASURES (variance(far))");
  const std::string exact = checked("SELECT round(CAST(variance(far - 1e9) AS DECIMAL(12, 6)), 4) FROM event");
  EXPECT_EQ(from_cube_alone("SELECT round(CAST(variance(far) AS DECIMAL(12, 6)), 4) FROM event WHERE shop_id < 50"),
            exact);
}

TEST_F(CubeQueries, EveryFormOfQuery) {
  create_general_cube();
  const std::string star = " FROM event JOIN shop ON shop_id = id JOIN item ON item_id = sku ";
  for (const std::string& sql : {
           "SELECT region, city, kind, sum(a)" + star + "GROUP BY 1, 2, 3 HAVING count(*) > 80",
           "SELECT city, sum(a) AS total" + star + "GROUP BY 1 ORDER BY total DESC, city LIMIT 3",
           "SELECT city, rank() OVER (ORDER BY sum(a)), sum(sum(a)) OVER ()" + star + "GROUP BY 1",
           "SELECT region, city, grouping(region, city), count(*), avg(a)" + star + "GROUP BY ROLLUP (region, city)",
           "SELECT kind, channel, max(a), count(DISTINCT city)" + star + "GROUP BY CUBE (kind, channel)",
           "SELECT kind, city, count(*)" + star + "WHERE channel = 9 GROUP BY GROUPING SETS ((kind), (city), ())",
           "SELECT upper(city) || kind, channel % 2, count(*)" + star +
               "WHERE city LIKE '%3' OR region < kind GROUP BY 1, 2",
           "SELECT DISTINCT region, kind" + star + "WHERE NOT (city IN ('c1', 'c2') AND channel > 1)",
           std::string("SELECT kind, sum(a) FROM item, event WHERE sku = item_id GROUP BY 1"),
           std::string("SELECT kind, city, sum(a) FROM item RIGHT JOIN event ON sku = item_id LEFT JOIN shop ON id = "
                       "shop_id GROUP BY 1, 2"),
           std::string("SELECT k, n FROM (SELECT kind AS k, count(*) AS n FROM event e JOIN item i ON i.sku = "
                       "e.item_id GROUP BY 1) t WHERE k <> 'k1'"),
       }) {
    EXPECT_NE(from_cube_alone(sql), "");
  }
}

TEST_F(CubeQueries, AJoinedKeyComesFromTheFactColumn) {
  run("CREATE CUBE ON event JOIN shop ON shop_id = id DIMENSIONS (shop_id) MEASURES (count(*))");
  EXPECT_EQ(
      from_cube_alone("SELECT id, count(*) FROM event LEFT JOIN shop ON shop_id = id WHERE shop_id > 18 GROUP BY 1"),
      "19|190; NULL|190");
}

TEST_F(CubeQueries, AFactColumnComesFromTheJoinedKeyOnlyInAnInnerJoin) {
  run("CREATE CUBE ON event JOIN shop ON shop_id = id DIMENSIONS (id) MEASURES (count(*))");
  EXPECT_EQ(
      from_cube_alone("SELECT shop_id, count(*) FROM event JOIN shop ON shop_id = id WHERE shop_id > 18 GROUP BY 1"),
      "19|190");
  refusal("SELECT shop_id, count(*) FROM event LEFT JOIN shop ON shop_id = id WHERE id IS NULL GROUP BY 1");
}

TEST_F(CubeQueries, CoarserPeriodsComeFromAStoredOne) {
  for (const std::string column : {"moment", "day"}) {
    for (const std::string& level : {"date_trunc('day', " + column + ")", "date_trunc('month', " + column + ")",
                                     "CAST(date_trunc('month', " + column + ") AS DATE)"}) {
      SCOPED_TRACE(level);
      run("CREATE CUBE periods ON event DIMENSIONS (" + level + ", channel) MEASURES (sum(a))");
      for (const std::string& group : {"date_trunc('quarter', " + column + ")", "extract(year FROM " + column + ")",
                                       "extract(month FROM " + column + ")", "date_trunc('decade', " + column + ")"}) {
        from_cube_alone(
            fmt::format("SELECT {0}, sum(a) FROM event WHERE {1} >= '2019-12-01' AND {1} < '2022-03-01' GROUP BY 1",
                        group, column));
      }
      from_cube_alone("SELECT sum(a) FROM event WHERE extract(year FROM " + column + ") = 2020 OR channel = 1");
      from_cube_alone("SELECT sum(a) FILTER (WHERE " + column + " >= '2021-01-01') FROM event");
      run("DROP CUBE periods");
    }
  }
}

TEST_F(CubeQueries, APeriodGivesOnlyWhatItDecides) {
  run("CREATE CUBE weeks ON event DIMENSIONS (date_trunc('week', moment)) MEASURES (sum(a))");
  from_cube_alone("SELECT extract(isoyear FROM moment), sum(a) FROM event GROUP BY 1");
  for (const std::string group : {"date_trunc('month', moment)", "extract(year FROM moment)",
                                  "extract(dow FROM moment)", "CAST(moment AS DATE)", "extract(epoch FROM moment)"}) {
    EXPECT_THAT(refusal("SELECT " + group + ", sum(a) FROM event GROUP BY 1"), HasSubstr("weeks has no level moment"));
  }
  run("CREATE CUBE years ON event DIMENSIONS (extract(year FROM day)) MEASURES (sum(a))");
  from_cube_alone("SELECT date_trunc('year', day), sum(a) FROM event WHERE day >= '2020-01-01' GROUP BY 1");
}

TEST_F(CubeQueries, RaggedEdgesAreReadFromTheTable) {
  run("CREATE CUBE ON event DIMENSIONS (date_trunc('month', moment), channel) MEASURES (sum(a), max(b))");
  const std::string sql =
      "SELECT channel, sum(a), max(b) FROM event WHERE moment BETWEEN '2020-01-17 12:00' AND '2021-06-01' GROUP BY 1";
  from_cube(sql);
  EXPECT_THAT(explain(sql), HasSubstr("the edges of a range of time"));
  from_cube("SELECT count(*) FROM event WHERE CAST(moment AS DATE) > '2020-02-28' AND channel = 2");
  from_cube_alone("SELECT count(*) FROM event WHERE moment <= '2020-02-29 23:59:59.999999'");
  run("CREATE INDEX ON event (moment); DELETE FROM event WHERE a = 3; INSERT INTO event SELECT * FROM event WHERE b = "
      "2");
  from_cube(sql);
  EXPECT_THAT(refusal("SELECT count(*) FROM event WHERE moment BETWEEN '2020-01-17' AND '2020-02-20'"),
              HasSubstr("has no whole period of date_trunc('month', moment)"));
}

TEST_F(CubeQueries, EachBranchOfAForkHasItsOwnNode) {
  run(R"(CREATE CUBE ON event DIMENSIONS (period AS (year(day), FORK(month(day), extract(week FROM day)), day), channel)
         MEASURES (sum(a)))");
  EXPECT_EQ(cube_state("nodes"), "10");
  const std::string by_week = "SELECT extract(week FROM day), sum(a) FROM event WHERE year(day) = 2020 GROUP BY 1";
  from_cube_alone(by_week);
  EXPECT_THAT(explain(by_week), HasSubstr("node: (date_part('year', day), date_part('week', day))"));
  from_cube_alone("SELECT month(day), extract(week FROM day), channel, sum(a) FROM event GROUP BY 1, 2, 3");
}

TEST_F(CubeQueries, OnlyADeletedExtremeMakesCellsBeReadAgain) {
  run("CREATE CUBE ON event DIMENSIONS (channel) MEASURES (min(a), max(a)); DELETE FROM event WHERE a = 6 AND b = 1");
  const std::string sql = "SELECT channel, min(a), max(a), count(*) FROM event GROUP BY 1";
  from_cube(sql);
  EXPECT_THAT(explain(sql), Not(HasSubstr("cells that lost a row")));
  run("DELETE FROM event WHERE a = 12 AND channel = 2");
  EXPECT_THAT(from_cube(sql), HasSubstr("2|1|11|"));
  EXPECT_THAT(explain(sql), HasSubstr("cells that lost a row"));
}

TEST_F(CubeQueries, ANewRowFailsOnlyQueriesThatWouldComputeIt) {
  run(R"(CREATE CUBE ON event DIMENSIONS (channel) MEASURES (sum(b / a));
         INSERT INTO event (channel, a, b) VALUES (1, 0, 5), (2, 1, 5); DELETE FROM event WHERE visitor = 7)");
  from_cube(
      "SELECT avg(b / a) FILTER (WHERE channel = 2), sum(CASE WHEN channel < 3 THEN 0 ELSE b / a END) FROM event");
  from_cube("SELECT sum(b / a) FROM event WHERE channel = 2");
  EXPECT_THAT(error_of("SELECT sum(b / a) FILTER (WHERE channel < 2) FROM event"), HasSubstr("division by zero"));
}

TEST_F(CubeQueries, TheCheapestCubeAnswers) {
  run(R"(CREATE CUBE fine ON event DIMENSIONS (who AS (visitor, channel)) MEASURES (sum(a));
         CREATE CUBE coarse ON event DIMENSIONS (channel) MEASURES (sum(a)))");
  from_cube_alone("SELECT channel, sum(a) FROM event GROUP BY 1");
  EXPECT_EQ(cube_state("name, uses"), "coarse|1; fine|0");
}

TEST_F(CubeQueries, ExplainSaysWhatIsMissing) {
  run("CREATE CUBE by_place ON event JOIN shop ON shop_id = id DIMENSIONS (city) MEASURES (sum(a))");
  EXPECT_THAT(refusal("SELECT sum(b) FROM event"), HasSubstr("by_place has no measure sum(b)"));
  EXPECT_THAT(refusal("SELECT sum(a) FROM event WHERE channel = 1"), HasSubstr("by_place has no level channel"));
  EXPECT_THAT(refusal("SELECT median(a) FROM event"), HasSubstr("by_place cannot roll up"));
  EXPECT_THAT(refusal("SELECT sum(a) FROM event JOIN item ON item_id = sku"),
              HasSubstr("by_place has no join to item on item_id = sku"));
  EXPECT_THAT(refusal("SELECT city, sum(a) FROM event JOIN shop ON item_id = id GROUP BY 1"), HasSubstr("has no join"));
  refusal("SELECT count(*) FROM event WHERE random() < 2");
}

}  // namespace
}  // namespace coppice::engine
