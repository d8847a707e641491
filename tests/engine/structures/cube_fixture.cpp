#include "tests/engine/structures/cube_fixture.h"

#include <algorithm>
#include <cmath>

#include "common/runtime/error.h"
#include "common/text/value_text.h"

namespace coppice::engine {
namespace {

std::string joined(const std::vector<std::string>& parts) {
  std::string text;
  for (const std::string& part : parts) text += (text.empty() ? "" : "; ") + part;
  return text;
}

}  // namespace

CubeFixture::Answer CubeFixture::run(const std::string& sql, const char* cubes) {
  Session session(*database_);
  session.settings().set("cubes", cubes);
  CollectedResult result;
  const Outcome outcome = session.execute(sql, result);
  Answer answer;
  for (const AccessPath path : outcome.access) (path == AccessPath::Cube ? answer.used_cube : answer.read_table) = true;
  const Batch rows = result.rows();
  for (size_t row = 0; row < rows.rows; ++row) {
    std::string& line = answer.rows.emplace_back();
    for (size_t i = 0; i < rows.columns.size(); ++i) line += (i == 0 ? "" : "|") + to_text(rows.columns[i].value(row));
  }
  if (!sql.starts_with("EXPLAIN")) std::ranges::sort(answer.rows);
  return answer;
}

std::string CubeFixture::checked(const std::string& sql) {
  last_ = run(sql);
  EXPECT_EQ(last_.rows, run(sql, "off").rows) << sql;
  return joined(last_.rows);
}

std::string CubeFixture::from_cube(const std::string& sql) {
  std::string rows = checked(sql);
  EXPECT_TRUE(last_.used_cube) << sql << "\n" << explain(sql);
  return rows;
}

std::string CubeFixture::from_cube_alone(const std::string& sql) {
  std::string rows = from_cube(sql);
  EXPECT_FALSE(last_.read_table) << sql << "\n" << explain(sql);
  return rows;
}

std::string CubeFixture::refusal(const std::string& sql) {
  checked(sql);
  EXPECT_FALSE(last_.used_cube) << sql;
  return explain(sql);
}

std::string CubeFixture::explain(const std::string& sql) {
  return joined(run("EXPLAIN ANALYZE " + sql).rows);
}

std::string CubeFixture::error_of(const std::string& sql) {
  try {
    run(sql);
  } catch (const Error& error) {
    return fmt::format("{} {}", error.state().code, error.what());
  }
  return "no error";
}

std::string CubeFixture::cube_state(const std::string& columns) {
  return joined(run("SELECT " + columns + " FROM system.cubes").rows);
}

void CubeFixture::open(DatabaseOptions options) {
  database_.reset();
  database_ = std::make_unique<Database>(std::move(options));
}

}  // namespace coppice::engine
