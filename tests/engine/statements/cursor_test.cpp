#include "engine/statements/cursor.h"

#include <gmock/gmock.h>

#include <deque>
#include <filesystem>

#include "tests/support/sessions.h"

namespace coppice::engine {
namespace {

using testing_support::rows_of;

std::string fetch(Cursor& cursor, uint64_t rows) {
  CollectedResult result;
  result.begin(std::vector<Field>{{"n", TypeId::BigInt}});
  cursor.fetch(rows, &result);
  return testing_support::text_of(result.rows());
}

ptrdiff_t thread_count() {
  return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
}

TEST(Cursor, PausesAnEndlessQueryWithoutAThreadOrAnAdmissionSlot) {
  Database database({.max_running = 1});
  Session session(database);
  const parser::StatementText endless{"SELECT n FROM generate_series(1, 1000000000000000) s(n) WHERE n % 7 = 3"};
  std::deque<Cursor> cursors;
  EXPECT_EQ(fetch(cursors.emplace_back(session, endless, std::span<const Value>()), 2), "3;10");

  const ptrdiff_t threads = thread_count();
  for (int i = 0; i < 20; ++i)
    EXPECT_EQ(fetch(cursors.emplace_back(session, endless, std::span<const Value>()), 1), "3");
  EXPECT_EQ(thread_count(), threads);
  EXPECT_EQ(fetch(cursors.front(), 2), "17;24");
}

TEST(Cursor, KeepsItsSnapshotAndEndsAfterTheLastRow) {
  Database database({});
  Session session(database);
  rows_of(session, "CREATE TABLE t AS SELECT n FROM generate_series(1, 200000) s(n); CHECKPOINT");
  Cursor cursor(session, {"SELECT n FROM t"}, {});
  EXPECT_EQ(cursor.fetch(10, nullptr), 10);
  rows_of(session, "DROP TABLE t; CHECKPOINT");
  EXPECT_EQ(cursor.fetch(199988, nullptr), 199988);
  EXPECT_FALSE(cursor.has_ended());
  EXPECT_EQ(fetch(cursor, 5), "199999;200000");
  EXPECT_TRUE(cursor.has_ended());
}

TEST(Cursor, EndsAtAnError) {
  Database database({});
  Session session(database);
  Cursor cursor(session, {"SELECT 1 / (n - 5000000) FROM generate_series(1, 6000000) s(n)"}, {});
  EXPECT_EQ(fetch(cursor, 1), "0");
  EXPECT_EQ(testing_support::state_of([&] { cursor.fetch(UINT64_MAX, nullptr); }), "22012");
  EXPECT_TRUE(cursor.has_ended());
}

}  // namespace
}  // namespace coppice::engine
