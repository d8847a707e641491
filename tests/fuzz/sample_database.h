#pragma once

#include <memory>
#include <string>

#include "common/runtime/memory.h"
#include "common/runtime/parallel.h"
#include "engine/database.h"

namespace coppice::fuzz {

/// Has a table `t` with each type, a table `s` with a key, and what `script` adds. It is made anew once an input has
/// changed it, so that a finding needs no earlier input.
inline engine::Database& sample_database(const std::string& script = {}) {
  if (worker_count() > 1) set_worker_count(1);
  set_memory_limit(size_t{64} << 20);
  static std::unique_ptr<engine::Database> database;
  static storage::SnapshotPtr untouched;
  if (database && database->snapshot() == untouched) return *database;
  untouched = nullptr;
  database = nullptr;
  database =
      std::make_unique<engine::Database>(engine::DatabaseOptions{.query_timeout = std::chrono::milliseconds(200)});
  engine::CollectedResult ignored;
  engine::Session(*database).execute(R"(
    SET timeout_ms = 0;
    CREATE TABLE t AS SELECT (n % 5)::INTEGER AS a, nullif(n * n - 50, 14) AS b, (n / 4.0)::DECIMAL(12, 2) AS c, n / 3::DOUBLE AS d,
      nullif('é' || n % 4, 'é0') AS e, DATE '2026-01-01' + 9 * n::INTEGER AS f, TIMESTAMP '2026-01-01' + n * INTERVAL '7 hours' AS g,
      n % 2 = 0 AS h, n::HUGEINT * 9223372036854775807 AS i FROM generate_series(1, 20) AS s(n);
    CREATE TABLE s (k INTEGER PRIMARY KEY, v VARCHAR);
    INSERT INTO s VALUES (1, 'x'), (2, NULL), (3, 'y');)" +
                                         script,
                                     ignored);
  untouched = database->snapshot();
  return *database;
}

}  // namespace coppice::fuzz
