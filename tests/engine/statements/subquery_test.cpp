#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "tests/support/random.h"
#include "tests/support/sessions.h"

namespace coppice::engine {
namespace {

using testing_support::Random;
using testing_support::rows_of;

std::string replaced(std::string text, std::string_view marker, std::string_view replacement) {
  for (size_t at = text.find(marker); at != std::string::npos; at = text.find(marker, at + replacement.size())) {
    text.replace(at, marker.size(), replacement);
  }
  return text;
}

std::string small_value(Random& random) {
  return random.chance(0.15) ? "NULL" : std::to_string(random.between(0, 6));
}

/// `@k` and `@v` stand for the outer row's columns.
const std::vector<std::string> correlations = {
    "u.k = @k",
    "u.k + 1 = @k AND u.v > 1",
    "u.k IS NOT DISTINCT FROM @k",
    "u.k = @k AND u.v = @v",
    "u.k = @k AND u.v < @v",
    "u.k = @k AND @v > 2",
    "u.k < @k",
    "u.k = @k OR u.v = @v",
    "u.k = @k AND EXISTS (SELECT 1 FROM u w WHERE w.k = u.v AND w.v = @v)",
    "u.k = @k AND u.v IN (SELECT w.k FROM u w WHERE w.v = u.k)",
};

/// `#` stands for a correlation.
const std::vector<std::string> subqueries = {
    "EXISTS (SELECT 1 FROM u WHERE #)",
    "NOT EXISTS (SELECT 1 FROM u WHERE # LIMIT 1 OFFSET 1)",
    "EXISTS (SELECT count(*) FROM u WHERE #)",
    "EXISTS (SELECT 1 FROM u WHERE # GROUP BY v HAVING count(*) > 1)",
    "@v IN (SELECT v FROM u WHERE #)",
    "@v NOT IN (SELECT DISTINCT v FROM u WHERE #)",
    "@v IN (SELECT count(v) FROM u WHERE #)",
    "(@v, 3) NOT IN (SELECT v, id % 4 FROM u WHERE #)",
    "@v >= ALL (SELECT v FROM u WHERE #)",
    "@v < ANY (SELECT rank() OVER (ORDER BY v) FROM u WHERE #)",
    "@v > (SELECT count(*) FROM u WHERE #)",
    "3 > (SELECT coalesce(sum(v), 1) + count(v) - @v FROM u WHERE #)",
    "2 > (SELECT count(*) FROM u WHERE # HAVING count(*) <> 1)",
    "2 < (SELECT coalesce(v, 9) FROM u WHERE # ORDER BY id DESC LIMIT 1)",
    "2 < (SELECT coalesce(v, 9) + @v FROM u WHERE (#) AND id = 3)",
    "CASE WHEN @v > 3 THEN 2 < (SELECT count(*) / (@v - 2) FROM u WHERE #) END",
    "2 < (SELECT max(n) FROM (SELECT count(*) AS n FROM u WHERE # GROUP BY v) s)",
    "2 < (SELECT count(x.id) FROM (SELECT * FROM u WHERE #) s LEFT JOIN u x ON x.id = s.v)",
    "@v IN (SELECT v FROM u WHERE # UNION SELECT 2)",
};

TEST(CorrelatedSubqueries, AgreeWithRunningThemForEachRow) {
  Random random(1);
  SCOPED_TRACE(random.trace());
  Database database({});
  Session session(database);
  constexpr int outer_rows = 10;
  std::vector<std::pair<std::string, std::string>> outer;
  std::string script =
      "CREATE TABLE t (id INTEGER, k INTEGER, v INTEGER); CREATE TABLE u (id INTEGER, k BIGINT, v INTEGER);";
  for (int id = 0; id < outer_rows; ++id) {
    const auto& [k, v] = outer.emplace_back(small_value(random), small_value(random));
    script += fmt::format("{}({}, {}, {})", id == 0 ? "INSERT INTO t VALUES " : ", ", id, k, v);
  }
  for (int id = 0; id < 20; ++id) {
    script += fmt::format("{}({}, {}, {})", id == 0 ? "; INSERT INTO u VALUES " : ", ", id, small_value(random),
                          small_value(random));
  }
  rows_of(session, script);

  for (const std::string& subquery : subqueries) {
    for (const std::string& correlation : correlations) {
      const std::string test = replaced(subquery, "#", correlation);
      std::string values;
      std::string true_ids;
      for (int id = 0; id < outer_rows; ++id) {
        const std::string alone =
            replaced(replaced(test, "@k", outer[id].first + "::int"), "@v", outer[id].second + "::int");
        const std::string value = rows_of(session, "SELECT " + alone);
        values += (id == 0 ? "" : ";") + value;
        if (value == "true") true_ids += (true_ids.empty() ? "" : ";") + std::to_string(id);
      }
      const std::string correlated = replaced(test, "@", "t.");
      EXPECT_EQ(rows_of(session, "SELECT " + correlated + " FROM t ORDER BY id"), values) << correlated;
      EXPECT_EQ(rows_of(session, "SELECT id FROM t WHERE " + correlated + " ORDER BY id"), true_ids) << correlated;
    }
  }
}

TEST(Subqueries, FailOnlyForRowsThatNeedThem) {
  Database database({});
  Session session(database);
  rows_of(session,
          "CREATE TABLE t AS SELECT * FROM (VALUES (0), (1), (2)) v (k);"
          "CREATE TABLE u AS SELECT * FROM (VALUES (0, 5), (0, 6), (1, 7), (9, 0)) v (k, v)");
  const std::pair<const char*, const char*> cases[] = {
      {"CASE WHEN k > 0 THEN (SELECT v FROM u WHERE u.k = t.k) END", "NULL;7;NULL"},
      {"CASE k WHEN 0 THEN -1 ELSE (SELECT 14 / v FROM u WHERE u.k = t.k) END", "-1;2;NULL"},
      {"CASE WHEN k = 0 THEN -1 WHEN (SELECT v FROM u WHERE u.k = t.k) = 7 THEN 1 END", "-1;1;NULL"},
      {"CASE WHEN k <> 0 THEN CASE WHEN 2 / k = 1 THEN (SELECT v FROM u WHERE u.k > t.k - 1) END END", "NULL;NULL;0"},
      {"CASE WHEN k = 1 THEN (SELECT 8 / count(*) FROM u WHERE u.k = t.k) END", "NULL;8;NULL"},
      {"CASE WHEN k > 0 THEN EXISTS (SELECT 1 FROM u WHERE v / t.k > 5) END", "NULL;true;false"},
      {"CASE WHEN count(*) > 1 THEN (SELECT v FROM u) ELSE k END", "0;1;2"},
      {"coalesce(k, (SELECT v FROM u))", "0;1;2"},
      {"CASE WHEN k = 1 THEN sum((SELECT 4 / 2)) END", "NULL;2;NULL"},
  };
  for (const auto& [expression, expected] : cases) {
    EXPECT_EQ(rows_of(session, fmt::format("SELECT {} FROM t GROUP BY k ORDER BY k", expression)), expected)
        << expression;
  }
  for (const char* sql : {"SELECT CASE WHEN k < 2 THEN (SELECT v FROM u WHERE u.k = t.k) END FROM t",
                          "SELECT CASE WHEN k = 2 THEN (SELECT v FROM u) END FROM t"}) {
    EXPECT_EQ(testing_support::state_of([&] { rows_of(session, sql); }), "21000") << sql;
  }
}

}  // namespace
}  // namespace coppice::engine
