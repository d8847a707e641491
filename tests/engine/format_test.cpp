#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/engine/folders.h"

namespace coppice::engine {
namespace {

using namespace testing_support;

std::string script_of(const std::string& folder) {
  std::string script;
  std::getline(std::ifstream("tests/engine/" + folder + ".sql"), script, '\0');
  return script;
}

TEST(StoredFormat, Version1ReadsAsItsScriptDoesToday) {
  const ScratchFolder folder;
  std::filesystem::copy("tests/engine/format-1", folder.path());
  ASSERT_THAT(problems_in(folder.path()), testing::IsEmpty());
  Database stored({.directory = folder.path()});

  Database fresh({});
  Session session(fresh);
  rows_of(session, script_of("format-1"));

  const auto expect_same = [&](AccessPath path, const std::string& sql) {
    const std::string expected = rows_by(AccessPath::Scan, fresh, sql);
    EXPECT_NE(expected, "") << sql;
    EXPECT_EQ(rows_by(path, stored, sql), expected) << sql;
  };
  for (const std::string table : {"shop", "sale", "flagged", "altered"})
    expect_same(AccessPath::Scan, "SELECT * FROM " + table);
  expect_same(AccessPath::Scan, "SELECT * FROM information_schema.columns");
  for (const std::string filter :
       {"flag", "label = 'größe1'", "noise > 20.5", "small BETWEEN 2 AND 4", "day = '2026-02-01'", "price < 100.25"}) {
    expect_same(AccessPath::Bitmap, "SELECT note FROM sale WHERE " + filter);
  }
  const std::string star = " FROM sale JOIN shop ON shop_id = id ";
  expect_same(AccessPath::Bitmap, "SELECT sum(big)" + star + "WHERE city = 'city4'");
  expect_same(AccessPath::Cube, "SELECT region, date_trunc('month', day), count(*), sum(price), sum(huge)" + star +
                                    "GROUP BY 1, 2 ORDER BY 1, 2");
  expect_same(AccessPath::Cube,
              "SELECT label, min(ratio), max(note)" + star + "WHERE city = 'city1' GROUP BY 1 ORDER BY 1");

  Session writer(stored);
  EXPECT_EQ(state_of([&] { rows_of(writer, "INSERT INTO shop (id, region) VALUES (3, 'again')"); }), "23505");
  EXPECT_EQ(rows_of(writer, "INSERT INTO shop (id, region) VALUES (12, 'new'); CHECKPOINT; SELECT count(*)" + star +
                                "WHERE city = 'nowhere'"),
            "43");
}

TEST(StoredFormat, Version1CubesWithRoundedSumsAreBuiltAgain) {
  const ScratchFolder folder;
  std::filesystem::copy("tests/engine/format-1-doubles", folder.path());
  Database fresh({});
  Session maker(fresh);
  rows_of(maker, script_of("format-1-doubles"));
  const std::string rounded =
      "SELECT family, sum(x), stddev(x), variance(n) FROM reading JOIN kind ON kind_id = id GROUP BY 1 ORDER BY 1";
  const std::string exact =
      "SELECT kind_id, avg(n), max(x), approx_count_distinct(n) FROM reading GROUP BY 1 ORDER BY 1";
  const std::string expected = rows_by(AccessPath::Scan, fresh, rounded);
  {
    Database stored({.directory = folder.path()});
    Session session(stored);
    EXPECT_THAT(rows_of(session, "SELECT * FROM system.workload"),
                testing::HasSubstr("SELECT family, min(n) FROM reading JOIN kind ON kind_id = id WHERE n IN ?"));
    EXPECT_EQ(rows_by(AccessPath::Cube, stored, exact), rows_by(AccessPath::Scan, fresh, exact));
    // The old cells are never read, so the answer is the same before and after the background has replaced them.
    EXPECT_THAT(rows_by(AccessPath::Cube, stored, rounded), testing::AnyOf(expected, "!" + expected));
    rows_of(session, "CHECKPOINT");
  }
  EXPECT_THAT(problems_in(folder.path()), testing::IsEmpty());
  Database reopened({.directory = folder.path()});
  EXPECT_EQ(rows_by(AccessPath::Cube, reopened, rounded), expected);
}

TEST(StoredFormat, Version2ReadsAsItsScriptDoesToday) {
  const ScratchFolder folder;
  std::filesystem::copy("tests/engine/format-2", folder.path());
  ASSERT_THAT(problems_in(folder.path()), testing::IsEmpty());
  Database stored({.directory = folder.path()});
  Database fresh({});
  Session maker(fresh);
  rows_of(maker, script_of("format-2"));

  const std::string star = " FROM event JOIN slot ON CAST(at AS DATE) = day AND crew = shift ";
  const std::vector<std::pair<AccessPath, std::string>> queries{
      {AccessPath::Scan, "SELECT * FROM event"},
      {AccessPath::Bitmap, "SELECT token FROM event WHERE doc ->> 'kind' = 'k1'"},
      {AccessPath::Bitmap, "SELECT token" + star + "WHERE area_code = 1"},
      {AccessPath::Cube, "SELECT name, sum(x), stddev(x)" + star +
                             "JOIN area ON area_code IS NOT DISTINCT FROM code GROUP BY 1 ORDER BY 1"}};
  for (const auto& [path, sql] : queries) {
    const std::string expected = rows_by(AccessPath::Scan, fresh, sql);
    EXPECT_NE(expected, "") << sql;
    EXPECT_EQ(rows_by(path, stored, sql), expected) << sql;
  }
}

}  // namespace
}  // namespace coppice::engine
