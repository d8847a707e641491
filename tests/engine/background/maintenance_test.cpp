#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <optional>

#include "engine/background/maintenance.h"
#include "storage/admin/backup.h"
#include "storage/files/part_file.h"
#include "tests/engine/folders.h"
#include "tests/support/faulty_folder.h"
#include "tests/support/sessions.h"
#include "tests/support/tables.h"

namespace coppice::engine {
namespace {

using namespace testing_support;
using namespace std::chrono_literals;
using testing::IsEmpty;

class MaintenanceTest : public testing::Test {
 protected:
  MaintenanceTest() {
    open();
    run(R"(CREATE TABLE shop AS SELECT i AS id, 'city' || i % 3 AS city FROM generate_series(0, 9) AS s(i);
           CREATE TABLE sale AS SELECT i % 10 AS shop_id, i AS amount FROM generate_series(1, 5000) AS s(i);
           CREATE INDEX by_city ON sale JOIN shop ON shop_id = id USING equality (city);
           CREATE CUBE totals ON sale JOIN shop ON shop_id = id DIMENSIONS (city) MEASURES (count(*), sum(amount));
           CHECKPOINT)");
  }

  void open() { database_.emplace(DatabaseOptions{.directory = folder_.path()}); }

  void run(std::string_view sql) {
    Session session(*database_);
    rows_of(session, sql);
  }

  bool every_path_serves() {
    const std::string scanned = rows_by(AccessPath::Scan, *database_, query_);
    bool serves = true;
    for (const AccessPath path : {AccessPath::Cube, AccessPath::Bitmap}) {
      const std::string rows = rows_by(path, *database_, query_);
      EXPECT_THAT(rows, testing::AnyOf(scanned, "!" + scanned));
      serves &= rows == scanned;
    }
    return serves;
  }

  /// Overwrites each file's parts and spares its directory, so that opening the folder notices nothing.
  void damage_structures() {
    std::vector<std::pair<std::string, uint64_t>> files;
    QueryContext context;
    for (const auto& structure : database_->snapshot()->find_table("sale")->structures) {
      for (const auto& [key, file] : structure->files) {
        uint64_t bytes = 0;
        for (size_t part = 0; part < file->part_count(); ++part) bytes += file->read(part, context).size;
        files.emplace_back(file->name(), bytes);
      }
    }
    database_.reset();
    for (const auto& [name, bytes] : files) {
      std::fstream(folder_ / name, std::ios::in | std::ios::out).seekp(16) << std::string(bytes, '?');
    }
  }

  const std::string query_ = "SELECT count(*), sum(amount) FROM sale JOIN shop ON shop_id = id WHERE city = 'city1'";
  ScratchFolder folder_;
  std::optional<Database> database_;
};

TEST_F(MaintenanceTest, ACheckpointLeavesNothingWaiting) {
  run("INSERT INTO sale VALUES (1, 7); DELETE FROM sale WHERE amount > 2000; UPDATE shop SET city = 'city1' WHERE id = "
      "0; CHECKPOINT");
  const storage::SnapshotPtr snapshot = database_->snapshot();
  const storage::TablePtr sale = snapshot->find_table("sale");
  ASSERT_EQ(sale->segments.size(), 1);
  EXPECT_TRUE(sale->segments[0].data->is_stored());
  EXPECT_EQ(sale->segments[0].data->rows(), 2001);
  EXPECT_TRUE(sale->structures[0]->files.contains(sale->segments[0].data->id()));
  EXPECT_EQ(sale->structures[1]->coverage.version, sale->version);
  EXPECT_TRUE(every_path_serves());
}

TEST_F(MaintenanceTest, StructuresFollowADimensionByThemselves) {
  run("UPDATE shop SET city = 'city1' WHERE id = 0");
  EXPECT_TRUE(eventually([&] { return every_path_serves(); }));
}

TEST_F(MaintenanceTest, DamagedStructuresAreInvalidatedAndRebuilt) {
  damage_structures();
  ASSERT_EQ(problems_in(folder_.path()).size(), 2);
  open();
  every_path_serves();
  run("CHECKPOINT");
  EXPECT_TRUE(every_path_serves());
  database_.reset();
  EXPECT_THAT(problems_in(folder_.path()), IsEmpty());
}

TEST_F(MaintenanceTest, ARebuildSurvivesAFaultAtEachFileOperation) {
  run("DELETE FROM sale WHERE amount > 2000; UPDATE shop SET city = 'city1' WHERE id = 0");
  const std::string expected = rows_by(AccessPath::Scan, *database_, query_);
  const auto start = std::make_shared<FaultyFolder>();
  storage::BackupReceiver receiver(start);
  Session(*database_).backup([&](std::string_view piece) { receiver.write(piece); });
  receiver.finish();

  Random random(1);
  SCOPED_TRACE(random.trace());
  bool has_failed = true;
  for (size_t calls = 0; has_failed; ++calls) {
    SCOPED_TRACE(calls);
    const auto files = start->after_kill();
    storage::Store store(files, {});
    QueryContext context;
    files->fail_after(calls);
    const std::string state =
        state_of([&] { Maintenance(store, tuning::Workload(), {.background = false}).checkpoint(context); });
    ASSERT_THAT(state, testing::AnyOf("none", "53100", "58030", "XX001"));  // the last for an unreadable run
    has_failed = files->has_failed();

    const auto left = files->after_power_cut(random, 0.5);
    const ScratchFolder copy;
    for (const std::string& name : left->list()) copy.write(name, left->bytes_of(name));
    ASSERT_THAT(problems_in(copy.path()), IsEmpty());
    Database reopened({.directory = copy.path()});
    for (const AccessPath path : all_access_paths) {
      ASSERT_THAT(rows_by(path, reopened, query_), testing::AnyOf(expected, has_failed ? "!" + expected : expected));
    }
  }
}

TEST(Maintenance, ReportsAFailureAndTriesAgain) {
  const auto files = std::make_shared<FaultyFolder>();
  storage::Store store(files, {});
  make_table(store, "t", {{"n", Vector::constant(Value::bigint(1), 10)}}, Placement::Recent);
  files->fail_after(0, SIZE_MAX);
  std::atomic<int> failures{0};
  const auto report = [&](const std::string& message) {
    EXPECT_EQ(message, "compacting the segments of \"t\" failed: the disk failed");
    if (++failures == 2) files->heal();
  };
  const tuning::Workload workload;
  const Maintenance maintenance(store, workload, {.interval = 1ms, .quiet_time = 2ms, .report_failure = report});
  EXPECT_TRUE(eventually([&] { return store.snapshot()->tables[0]->segments[0].data->is_stored(); }));
  EXPECT_EQ(failures, 2);
}

}  // namespace
}  // namespace coppice::engine
