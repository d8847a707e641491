// Runs each block of SQL in the README and the manual.
#include <gtest/gtest.h>

#include "tests/support/sessions.h"

namespace coppice {
namespace {

constexpr std::string_view tables_of_the_examples = R"(
  CREATE TABLE store AS SELECT i AS id, 'region ' || i / 20 AS region, 'nation ' || i / 5 AS nation, 'city ' || i AS city
    FROM generate_series(0, 39) s(i);
  CREATE TABLE sales AS SELECT DATE '2026-01-01' + (i % 90)::INTEGER AS day, i % 40 AS store_id, i % 70 AS customer,
    if(i % 3 = 0, 'web', 'shop') AS channel, i % 11 AS discount, i % 7 AS quantity, i * 1.5 AS amount, i AS cost
    FROM generate_series(1, 500) s(i);
  CREATE VIEW daily AS SELECT day, sum(amount) AS total FROM sales GROUP BY day;
  CREATE TABLE strikes ("Origin State" TEXT, "Airport Name" TEXT, "Wildlife Size" TEXT, "Cost Total $" BIGINT);
  INSERT INTO strikes VALUES ('Texas', 'Dallas', 'Large', 100))";

std::vector<std::string> sql_blocks_in(const std::filesystem::path& page) {
  std::vector<std::string> blocks;
  std::ifstream file(page);
  for (std::string line; std::getline(file, line);) {
    if (line != "```sql") continue;
    std::string& block = blocks.emplace_back();
    while (std::getline(file, line) && line != "```") block += line + '\n';
  }
  return blocks;
}

TEST(Manual, HasOnlySqlThatRuns) {
  std::vector<std::string> blocks = sql_blocks_in("README.md");
  for (const auto& page : std::filesystem::directory_iterator("docs")) {
    for (std::string& block : sql_blocks_in(page)) blocks.push_back(std::move(block));
  }
  EXPECT_GT(blocks.size(), 5U);
  for (const std::string& block : blocks) {
    engine::Database database({});
    engine::Session session(database);
    testing_support::rows_of(session, tables_of_the_examples);
    EXPECT_NO_THROW(testing_support::rows_of(session, block)) << block;
  }
}

}  // namespace
}  // namespace coppice
