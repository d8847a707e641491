#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <latch>
#include <thread>

#include "storage/admin/backup.h"
#include "storage/admin/check.h"
#include "storage/journal/journal.h"
#include "tests/storage/stores.h"
#include "tests/support/faulty_folder.h"

namespace coppice::storage {
namespace {

using namespace testing_support;
using testing::AllOf;
using testing::AnyOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;
using Files = std::shared_ptr<FaultyFolder>;
using Kind = Structure::Kind;

TableId id_of(const Store& store) {
  return store.snapshot()->tables[0]->id;
}

std::vector<Vector> rows_from(int64_t first, size_t count) {
  std::vector<int64_t> noise = counting(first, count);
  for (int64_t& value : noise) value = static_cast<int64_t>(hash_of(value) >> 1);
  return {bigints(counting(first, count)), bigints(noise)};
}

void insert(Store& store, int64_t first, size_t count) {
  append_rows(store, id_of(store), rows_from(first, count), Placement::Recent);
}

/// Stored and recent rows, deletions, an index, a cube and a view, partly in the manifest and partly in the log.
Files make_folder() {
  const auto files = std::make_shared<FaultyFolder>();
  Store store(files, {});
  const std::vector<Vector> rows = rows_from(0, 30);
  const TableId id = make_table(store, "t", {{"n", rows[0]}, {"noise", rows[1]}})->id;
  add_structure(store, id, "index", Kind::Index);
  insert(store, 30, 3);
  delete_rows(store, id, std::vector<uint32_t>{1, 31});
  store.write_manifest();
  add_structure(store, id, "cube", Kind::Cube);
  commit(store, {catalog_lock}, [](Transaction& change) { change.put_view({"v", {"a"}, "SELECT n FROM t", {"t"}}); });
  insert(store, 33, 2);
  return files->after_kill();
}

std::string contents_after_opening(const Files& files) {
  return contents_of(*Store(files, {}).snapshot());
}

std::vector<std::string> problems_of(const Files& files) {
  QueryContext context;
  return check_folder(files, context).problems;
}

std::string name_ending(const Files& files, std::string_view extension) {
  const std::vector<std::string> names = files->list();
  return *std::ranges::find_if(names, [&](const std::string& name) { return name.ends_with(extension); });
}

/// Whatever ends the process now, the folder must open as one of `allowed`, be sound, and hold no stray file.
void expect_to_recover(const Files& files, const std::vector<std::string>& allowed, Random& random) {
  for (const Files& left : {files->after_kill(), files->after_power_cut(random, 0), files->after_power_cut(random, 0.5),
                            files->after_power_cut(random, 0.5), files->after_power_cut(random, 0.9)}) {
    ASSERT_THAT(problems_of(left), IsEmpty());
    const Store store(left, {});
    const std::string contents = contents_of(*store.snapshot());
    ASSERT_THAT(allowed, testing::Contains(contents));
    ASSERT_EQ(left->list().size(), files_of(*store.snapshot()).size() + 2);
    ASSERT_EQ(contents_after_opening(left->after_power_cut(random, 0)), contents) << "what has been seen must last";
  }
}

/// Fails each file operation of `write` in turn: that one alone, a few in a row, and all from there on.
void fail_each_operation(const std::function<void(Store&)>& write) {
  Random random(1);
  SCOPED_TRACE(random.trace());
  const Files start = make_folder();
  const std::string before = contents_after_opening(start->after_kill());
  std::string after;
  {
    Store store(start->after_kill(), {});
    write(store);
    after = contents_of(*store.snapshot());
  }
  for (const size_t failures : {size_t{1}, size_t{3}, SIZE_MAX}) {
    for (size_t calls = 0;; ++calls) {
      SCOPED_TRACE(fmt::format("{} failures after {} calls", failures, calls));
      const Files files = start->after_kill();
      Store store(files, {});
      files->fail_after(calls, failures);
      const std::string failure = failure_of([&] { write(store); });
      const bool has_failed = files->has_failed();
      files->heal();
      ASSERT_THAT(failure, AnyOf("no error", StartsWith("53100"), StartsWith("58030")));
      const std::string seen = failure == "no error" ? after : before;
      ASSERT_EQ(contents_of(*store.snapshot()), seen);
      // Only a disk that goes on failing can keep the store from taking a failed write back.
      ASSERT_NO_FATAL_FAILURE(expect_to_recover(files, {seen, failures == 1 ? seen : after}, random));
      insert(store, -5, 2);
      ASSERT_NO_FATAL_FAILURE(expect_to_recover(files, {contents_of(*store.snapshot())}, random));
      if (has_failed) continue;
      ASSERT_GE(calls, 2);
      break;
    }
  }
}

TEST(Faults, InAnInsert) {
  fail_each_operation([](Store& store) { insert(store, 100, 20); });
}

TEST(Faults, InALoad) {
  const std::vector<Vector> rows = rows_from(100, block_rows + 10);
  fail_each_operation([&](Store& store) { append_rows(store, id_of(store), rows, Placement::Recent); });
}

TEST(Faults, InADelete) {
  fail_each_operation([](Store& store) { delete_rows(store, id_of(store), std::vector<uint32_t>{0, 5, 30}); });
}

TEST(Faults, InABuild) {
  fail_each_operation([](Store& store) { add_structure(store, id_of(store), "another", Kind::Cube); });
}

TEST(Faults, InACompaction) {
  fail_each_operation([](Store& store) { compact(store, id_of(store)); });
}

TEST(Faults, InADrop) {
  fail_each_operation([](Store& store) {
    commit(store, {catalog_lock, id_of(store)}, [&](Transaction& change) {
      change.drop_table(id_of(store));
      change.create_table({"u", {{0, "a", TypeId::BigInt}, {0, "b", TypeId::BigInt}}});
    });
  });
}

TEST(Faults, AFullDiskStillLetsATableBeDropped) {
  Random random(7);
  for (const int logged_inserts : {0, 1, 40}) {
    SCOPED_TRACE(logged_inserts);
    const Files files = make_folder();
    Store store(files, {});
    const std::vector<Vector> rows = rows_from(0, block_rows);
    const TableId large = make_table(store, "large", {{"noise", rows[1]}})->id;
    for (int i = 0; i < logged_inserts; ++i) insert(store, 100, 1000);
    files->fill();
    for (int i = 0; i < 2; ++i) ASSERT_THAT(failure_of([&] { insert(store, 200, 1); }), StartsWith("53100"));
    commit(store, {catalog_lock, large}, [&](Transaction& change) { change.drop_table(large); });
    insert(store, 200, 1);
    ASSERT_EQ(store.snapshot()->tables.size(), 1);
    ASSERT_NO_FATAL_FAILURE(expect_to_recover(files, {contents_of(*store.snapshot())}, random));
  }
}

TEST(Faults, InWritingAManifest) {
  Random random(2);
  const Files start = make_folder();
  bool has_failed = true;
  for (size_t calls = 0; has_failed; ++calls) {
    SCOPED_TRACE(calls);
    const Files files = start->after_kill();
    Store store(files, {});
    insert(store, 100, 1);
    const std::vector<std::string> names = files->list();
    files->fail_after(calls);
    failure_of([&] { store.write_manifest(); });
    has_failed = files->has_failed();
    files->heal();
    // The new log takes three calls and the staged manifest four. Until the rename, a failure leaves neither.
    if (calls < 7) {
      ASSERT_EQ(files->list(), names);
    }
    for (int round = 0; round < 2; ++round) {
      ASSERT_NO_FATAL_FAILURE(expect_to_recover(files, {contents_of(*store.snapshot())}, random));
      insert(store, 200, 1);
    }
  }
}

TEST(Faults, InOpening) {
  Random random(3);
  for (const Files& start : {std::make_shared<FaultyFolder>(), make_folder()}) {
    const std::string contents = contents_after_opening(start->after_kill());
    for (const size_t failures : {size_t{1}, SIZE_MAX}) {
      bool has_failed = true;
      for (size_t calls = 0; has_failed; ++calls) {
        SCOPED_TRACE(fmt::format("{} failures after {} calls", failures, calls));
        const Files files = start->after_kill();
        files->fail_after(calls, failures);
        ASSERT_THAT(failure_of([&] { const Store store(files, {}); }),
                    AnyOf("no error", StartsWith("53100"), StartsWith("58030")));
        has_failed = files->has_failed();
        for (const double survival : {0.0, 0.5, 1.0})
          ASSERT_EQ(contents_after_opening(files->after_power_cut(random, survival)), contents);
      }
    }
  }
}

/// Holds one writer in its sync until `followers` more have committed behind it. Returns what each of them got.
std::vector<std::string> write_behind_a_sync(Store& store, const Files& files, size_t followers, bool sync_fails) {
  const uint64_t rows = store.snapshot()->tables[0]->row_count();
  std::latch is_syncing(1);
  std::atomic<bool> is_first{true};
  files->before_sync = [&] {
    if (!is_first.exchange(false)) return;
    is_syncing.count_down();
    while (store.journal().head().snapshot->tables[0]->row_count() < rows + 1 + followers) std::this_thread::yield();
    EXPECT_EQ(store.snapshot()->tables[0]->row_count(), rows) << "nothing is visible before it is durable";
    if (sync_fails) files->fail_after(0);
  };
  std::vector<std::string> failures(1 + followers);
  std::vector<std::jthread> writers;
  for (std::string& failure : failures) {
    writers.emplace_back([&] { failure = failure_of([&] { insert(store, 500, 1); }); });
    is_syncing.wait();
  }
  writers.clear();
  files->before_sync = nullptr;
  return failures;
}

TEST(GroupCommit, WritersShareASync) {
  const Files files = make_folder();
  Store store(files, {});
  const size_t syncs = files->syncs();
  EXPECT_THAT(write_behind_a_sync(store, files, 6, false), testing::Each("no error"));
  EXPECT_EQ(files->syncs() - syncs, 2);
  Random random(4);
  expect_to_recover(files, {contents_of(*store.snapshot())}, random);
}

TEST(GroupCommit, AFailedSyncFailsThoseBehindIt) {
  const Files files = make_folder();
  Store store(files, {});
  const std::string before = contents_of(*store.snapshot());
  EXPECT_THAT(write_behind_a_sync(store, files, 3, true), testing::Each(StartsWith("58030")));
  EXPECT_EQ(contents_of(*store.journal().head().snapshot), before);
  Random random(5);
  expect_to_recover(files, {before}, random);
}

TEST(Damage, EveryChangedByteIsFoundAndNeverReturned) {
  const Files start = make_folder();
  contents_after_opening(start);  // a clean stop, so that the log is empty
  for (const std::string& name : start->list()) {
    for (size_t offset = 0; offset < start->bytes_of(name).size(); ++offset) {
      SCOPED_TRACE(fmt::format("byte {} of {}", offset, name));
      const Files files = start->after_kill();
      files->bytes_of(name)[offset] ^= 4;
      ASSERT_THAT(problems_of(files), ElementsAre(HasSubstr(name)));
      if (name.ends_with(".bitmaps") || name.ends_with(".cube")) continue;
      ASSERT_THAT(failure_of([&] { contents_after_opening(files); }), AllOf(StartsWith("XX001"), HasSubstr(name)));
    }
  }
}

TEST(Damage, ABlockIsNamedAndTheOthersStayReadable) {
  const Files files = make_folder();
  files->bytes_of(name_ending(files, ".segment"))[file_header_size + 3] ^= 1;
  Store store(files, {});
  const TablePtr table = store.snapshot()->tables[0];
  EXPECT_THAT(failure_of([&] { read_column(*table, table->columns[0].id); }), HasSubstr("block 0 of column \"n\""));
  EXPECT_EQ(read_column(*table, table->columns[1].id).size(), table->row_count());
  EXPECT_FALSE(store.invalidate_damaged(*store.snapshot()));
  EXPECT_TRUE(compact(store, table->id)) << "recent rows still reach a file";
}

TEST(Damage, InTheLogIsNotMistakenForATornEnd) {
  const Files files = make_folder();
  const std::string name = name_ending(files, ".log");
  files->bytes_of(name)[file_header_size + 40] ^= 1;
  EXPECT_THAT(failure_of([&] { const Store store(files, {}); }), AllOf(StartsWith("XX001"), HasSubstr(name)));
  files->remove(name);
  EXPECT_THAT(failure_of([&] { const Store store(files, {}); }), AllOf(StartsWith("XX001"), HasSubstr(name)));
}

TEST(Damage, AStructureLosesItsDamagedOrMissingFiles) {
  const Files files = make_folder();
  files->remove(name_ending(files, ".bitmaps"));
  files->bytes_of(name_ending(files, ".cube"))[file_header_size] ^= 1;
  EXPECT_THAT(problems_of(files),
              ElementsAre(AllOf(HasSubstr("index \"index\""), HasSubstr("missing")), HasSubstr("cube \"cube\"")));
  Store store(files, {});
  const SnapshotPtr seen = store.snapshot();
  EXPECT_TRUE(seen->tables[0]->structures[0]->files.empty());
  EXPECT_THAT(failure_of([&] { contents_of(*seen); }), StartsWith("XX001"));
  EXPECT_TRUE(store.invalidate_damaged(*seen));
  EXPECT_TRUE(store.invalidate_damaged(*seen));
  EXPECT_EQ(store.snapshot()->tables[0]->structures[1]->coverage.row_id_end, 0);
  EXPECT_THAT(problems_of(files->after_kill()), IsEmpty());
}

TEST(Damage, AReadErrorCostsAStructureItsFileAndATableNothing) {
  const Files files = make_folder();
  Store store(files, {});
  const TablePtr table = store.snapshot()->tables[0];
  QueryContext context;
  files->fail_after(0, 2);
  EXPECT_THAT(failure_of([&] { read_column(*table, table->columns[0].id); }), StartsWith("58030"));
  EXPECT_THAT(failure_of([&] { table->structures[1]->files.at(1)->read(0, context); }), StartsWith("XX001"));
  EXPECT_EQ(read_column(*table, table->columns[0].id).size(), table->row_count());
  EXPECT_TRUE(store.invalidate_damaged(*store.snapshot()));
}

TEST(Opening, RefusesANewerFormatAndDataWithoutAManifest) {
  const Files files = make_folder();
  const std::vector<std::string> names = files->list();
  ByteWriter newer;
  newer.fixed(format_version + 1);
  newer.fixed(~(format_version + 1));
  files->bytes_of("manifest").replace(8, 8, newer.bytes());
  EXPECT_THAT(failure_of([&] { const Store store(files, {}); }),
              AllOf(StartsWith("0A000"), HasSubstr("format version 3")));
  EXPECT_THAT(failure_of([&] { problems_of(files); }), StartsWith("0A000"));
  files->remove("manifest");
  EXPECT_THAT(failure_of([&] { const Store store(files, {}); }), AllOf(StartsWith("XX001"), HasSubstr("no manifest")));
  EXPECT_EQ(files->list().size(), names.size() - 1);
}

TEST(Opening, TakesOneProcessAndLeavesOthersFilesAlone) {
  std::string path = testing::TempDir() + "store-XXXXXX";
  ASSERT_NE(::mkdtemp(path.data()), nullptr);
  const std::shared_ptr<FileSystem> disk = open_disk_folder(path, IfMissing::Fail);
  disk->create("1.log")->append("notes");
  QueryContext context;
  std::string contents;
  {
    const auto store = Store::open(path);
    make_table(*store, "t", {{"n", bigints({1, 2, 3})}});
    contents = contents_of(*store->snapshot());
    EXPECT_THAT(failure_of([&] { Store::open(path); }), AllOf(StartsWith("55006"), HasSubstr(path)));
    EXPECT_THAT(failure_of([&] { check_folder(path, context); }), StartsWith("55006"));
  }
  EXPECT_EQ(contents_of(*Store::open(path)->snapshot()), contents);
  EXPECT_EQ(check_folder(path, context).rows, 3);
  EXPECT_EQ(disk->size("1.log"), 5);
  for (const std::string& name : disk->list()) disk->remove(name);
  EXPECT_THAT(failure_of([&] { check_folder(path, context); }), HasSubstr("not a data folder"));
  ::rmdir(path.c_str());
}

class BackupTest : public testing::Test {
 protected:
  /// The table is compacted and written to while it is copied.
  BackupTest() {
    Store store(make_folder(), {});
    contents_ = contents_of(*store.snapshot());
    QueryContext context;
    const auto take = [&](std::string_view piece) {
      archive_ += piece;
      insert(store, 900, 1);
      compact(store, id_of(store));
    };
    stream_backup(store, take, context);
  }

  std::string receive(std::string_view archive) {
    return failure_of([&] {
      BackupReceiver receiver(copy_);
      for (size_t offset = 0; offset < archive.size(); offset += 333) receiver.write(archive.substr(offset, 333));
      receiver.finish();
    });
  }

  std::string contents_;
  std::string archive_;
  Files copy_ = std::make_shared<FaultyFolder>();
};

TEST_F(BackupTest, IsOneSnapshotAndSurvivesAPowerCut) {
  ASSERT_EQ(receive(archive_), "no error");
  Random random(6);
  expect_to_recover(copy_, {contents_}, random);
  EXPECT_THAT(receive(archive_), StartsWith("55000"));
}

TEST_F(BackupTest, ThatIsCutShortOrForeignLeavesNothing) {
  for (size_t size = 0; size < archive_.size() - 512; size += 100) {
    ASSERT_THAT(receive(archive_.substr(0, size)), StartsWith("22P04"));
    ASSERT_THAT(copy_->list(), IsEmpty());
  }
  EXPECT_THAT(receive(std::string(2000, 'x')), StartsWith("22P04"));
  // Four letters whose bytes add up as the four zeros do, so that the header's checksum still holds.
  ASSERT_EQ(archive_.substr(0, 4), "0000");
  EXPECT_THAT(receive("../5" + archive_.substr(4)), HasSubstr("not Coppice's"));
  EXPECT_THAT(copy_->list(), IsEmpty());
}

}  // namespace
}  // namespace coppice::storage
