#include "engine/writes/load.h"

#include <gmock/gmock.h>
#include <sys/stat.h>

#include <filesystem>
#include <fstream>
#include <functional>

#include "common/runtime/error.h"
#include "common/runtime/memory.h"
#include "common/text/value_text.h"
#include "tests/support/tables.h"

namespace coppice::engine {
namespace {

using testing::ElementsAre;

/// Gives the pieces that `next` makes, until one is empty.
class Pieces final : public ingest::ByteStream {
 public:
  explicit Pieces(std::function<std::string(size_t)> next) : next_(std::move(next)) {}

  size_t read(char* buffer, size_t capacity) override {
    if (piece_.empty()) piece_ = next_(count_++);
    const size_t size = piece_.copy(buffer, capacity);
    piece_.erase(0, size);
    return size;
  }

 private:
  std::function<std::string(size_t)> next_;
  std::string piece_;
  size_t count_ = 0;
};

std::string code_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return std::string(error.state().code);
  }
  return "no error";
}

/// Rows `first * 1000` to `first * 1000 + 999`, of about 100 bytes each.
std::string thousand_rows(size_t first) {
  std::string rows;
  for (size_t n = first * 1000; n < (first + 1) * 1000; ++n)
    rows += std::to_string(n) + "," + std::string(90, 'x') + "\n";
  return rows;
}

class Load : public testing::Test {
 protected:
  LoadResult load(std::string_view file, const LoadRequest& request = {.table = "t"}) {
    ingest::MemoryStream bytes(file);
    return load_stream(*store, request, bytes, context);
  }

  Vector column(size_t position) {
    const storage::TablePtr table = store->snapshot()->find_table("t");
    return testing_support::read_column(*table, table->columns.at(position).id);
  }

  std::vector<std::string> texts(size_t position) {
    const Vector values = column(position);
    std::vector<std::string> all(values.size());
    for (size_t row = 0; row < all.size(); ++row) all[row] = to_text(values.value(row));
    return all;
  }

  std::unique_ptr<storage::Store> store = storage::Store::temporary();
  QueryContext context;
};

TEST_F(Load, CreatesATableAndThenAppends) {
  LoadProgress progress;
  EXPECT_TRUE(load("id,name\n1,a\n", {.table = "t", .progress = &progress}).created_table);
  EXPECT_EQ(progress.bytes, 12U);
  EXPECT_EQ(progress.rows, 1U);
  const LoadResult second = load("NAME,ID\nb,2\nc,x\n", {.table = "T", .options = {.skip_bad_rows = true}});
  EXPECT_EQ(std::tuple(second.table, second.rows_loaded, second.rows_skipped, second.created_table),
            std::tuple("t", 1U, 1U, false));
  load("d\n", {.table = "t", .table_columns = {"name"}});
  EXPECT_THAT(texts(0), ElementsAre("1", "2", "NULL"));
  EXPECT_THAT(texts(1), ElementsAre("a", "b", "d"));
  EXPECT_EQ(code_of([&] { load("a\n1\n", {.table = "u", .create_missing_table = false}); }), "42P01");
}

TEST_F(Load, AFailureLeavesNothing) {
  const auto fail_late = [&] {
    Pieces cut_short(
        [](size_t i) { return i < 150 ? thousand_rows(i) : throw Error(sqlstate::protocol_violation, "gone"); });
    load_stream(*store, {.table = "t"}, cut_short, context);
  };
  EXPECT_EQ(code_of(fail_late), "08P01");
  EXPECT_EQ(store->snapshot()->find_table("t"), nullptr);
  load("n,s\n1,a\n");
  EXPECT_EQ(code_of(fail_late), "08P01");
  EXPECT_EQ(code_of([&] { load("n,s\n2,b\nx,c\n"); }), "22P02");
  context.cancel();
  EXPECT_EQ(code_of([&] { load("n,s\n2,b\n"); }), "57014");
  EXPECT_THAT(texts(0), ElementsAre("1"));
}

TEST_F(Load, AFileLargerThanMemoryKeepsItsOrder) {
  constexpr size_t thousands = 600;
  const size_t limit_before = memory_limit();
  set_memory_limit(memory_in_use() + (40 << 20));
  for (int round = 0; round < 2; ++round) {
    Pieces file([](size_t i) { return i < thousands ? thousand_rows(i) : ""; });
    EXPECT_EQ(code_of([&] { load_stream(*store, {.table = "t"}, file, context); }), "no error");
  }
  set_memory_limit(limit_before);
  const Vector numbers = column(0);
  ASSERT_EQ(numbers.size(), 2 * thousands * 1000);
  for (size_t row = 0; row < numbers.size(); ++row) ASSERT_EQ(numbers.data<uint64_t>()[row], row % (thousands * 1000));
}

TEST_F(Load, TwoFirstLoadsOfOneTableBothArrive) {
  Pieces overtaken([&](size_t i) {
    if (i == 0) load("n\n1\n");
    return i == 0 ? "n\n2\n" : "";
  });
  EXPECT_FALSE(load_stream(*store, {.table = "t"}, overtaken, context).created_table);
  EXPECT_THAT(texts(0), ElementsAre("1", "2"));
}

TEST_F(Load, AServerReadsOnlyInsideItsImportFolder) {
  namespace fs = std::filesystem;
  std::string root = (fs::temp_directory_path() / "coppice-test-XXXXXX").string();
  ASSERT_NE(mkdtemp(root.data()), nullptr);
  const std::string imports = root + "/in";
  fs::create_directories(imports + "/sub");
  fs::create_directories(root + "/inner");
  for (const char* name : {"/in/sub/ok.csv", "/inner/private.csv"}) std::ofstream(root + name) << "n\n1\n";
  fs::create_symlink(root + "/inner", imports + "/out");
  fs::create_symlink(root + "/inner/missing.csv", imports + "/dangling");
  fs::create_symlink("sub/ok.csv", imports + "/latest.csv");
  mkfifo((imports + "/pipe").c_str(), 0600);

  const std::vector<std::pair<std::string, std::string>> cases{{"sub/ok.csv", "no error"},
                                                               {imports + "/sub/../latest.csv", "no error"},
                                                               {"missing.csv", "58P01"},
                                                               {"sub", "42809"},
                                                               {"pipe", "42809"},
                                                               {"../inner/private.csv", "42501"},
                                                               {root + "/inner/private.csv", "42501"},
                                                               {"../missing.csv", "42501"},
                                                               {"out/private.csv", "42501"},
                                                               {"nowhere/../out/private.csv", "42501"},
                                                               {"dangling", "42501"}};
  for (const auto& one : cases) {
    const std::string code = code_of([&] { load_confined_file(*store, {.table = "t"}, imports, one.first, context); });
    EXPECT_EQ(code, one.second) << one.first;
  }
  EXPECT_EQ(code_of([&] { load_confined_file(*store, {.table = "t"}, "", imports + "/sub/ok.csv", context); }),
            "42501");
  EXPECT_EQ(load_file(*store, {.table = "t"}, root + "/inner/private.csv", context).rows_loaded, 1U);
  EXPECT_EQ(load_file(*store, {.table = "p"}, "tests/ingest/fixtures/plain.parquet", context).rows_loaded, 300U);
  fs::remove_all(root);
}

}  // namespace
}  // namespace coppice::engine
