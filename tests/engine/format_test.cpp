#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/engine/folders.h"

namespace coppice::engine {
namespace {

using namespace testing_support;

TEST(StoredFormat, Version1ReadsAsItsScriptDoesToday) {
  const ScratchFolder folder;
  std::filesystem::copy("tests/engine/format-1", folder.path());
  ASSERT_THAT(problems_in(folder.path()), testing::IsEmpty());
  Database stored({.directory = folder.path()});

  std::string script;
  std::getline(std::ifstream("tests/engine/format-1.sql"), script, '\0');
  Database fresh({});
  Session session(fresh);
  rows_of(session, script);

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

}  // namespace
}  // namespace coppice::engine
