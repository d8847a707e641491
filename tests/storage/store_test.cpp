#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <optional>
#include <set>
#include <thread>

#include "expression/tree/build.h"
#include "storage/segments/primary_key.h"
#include "tests/storage/stores.h"
#include "tests/support/faulty_folder.h"

namespace coppice::storage {
namespace {

using namespace testing_support;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;
using Kind = Structure::Kind;

std::vector<int64_t> first_column(const Table& table) {
  return integers_of(read_column(table, table.columns[0].id));
}

std::vector<int64_t> values_in(const Table& table, const std::vector<SegmentRows>& ranges) {
  QueryContext context;
  std::vector<int64_t> values;
  for (const SegmentRows& range : ranges) {
    const TableSegment& segment = table.segments[range.segment];
    const Vector all = segment.data->column(table.columns[0].id).block(0, context)->read(0, segment.data->rows());
    for (uint32_t row = range.begin; row < range.end; ++row) {
      const bool counts = range.only ? range.only->test(row) : !segment.deleted || !segment.deleted->test(row);
      if (counts) values.push_back(all.data<int64_t>()[row]);
    }
  }
  return values;
}

/// Random writes, compactions, cube refreshes and restarts, beside a plain list of the rows and a set for the cube.
class ModelRun {
 public:
  explicit ModelRun(uint64_t seed) : random_(seed) {
    id_ = make_table(*store_, "t", {{"n", bigints({})}})->id;
    add_structure(*store_, id_, "cube", Kind::Cube);
  }

  void step() {
    const size_t choice = random_.below(100);
    if (choice < 40) {
      const std::vector<int64_t> added = counting(next_, random_.pick<size_t>({1, 1, 5, 300, 900}));
      next_ += static_cast<int64_t>(added.size());
      append_rows(*store_, id_, {bigints(added)}, Placement::Recent);
      rows_.insert(rows_.end(), added.begin(), added.end());
    } else if (choice < 60) {
      remove_some();
    } else if (choice < 75) {
      compact(*store_, id_);
    } else if (choice < 92) {
      build_ ? finish_refresh() : begin_refresh();
    } else if (choice < 98) {
      build_.reset();
      if (random_.chance(0.5)) store_->write_manifest();
      files_ = files_->after_power_cut(random_, 0.5);
      store_ = std::make_unique<Store>(files_, StoreOptions{});
    } else {
      commit(*store_, {id_}, [&](Transaction& change) { change.truncate(id_); });
      rows_.clear();
    }
  }

  void verify() {
    const TablePtr table = store_->snapshot()->find_table(id_);
    ASSERT_TRUE(first_column(*table) == rows_);
    ASSERT_EQ(table->row_count(), rows_.size());
    ASSERT_TRUE(std::ranges::is_sorted(integers_of(read_column(*table, row_id_column))));
    const Coverage coverage = table->structures[0]->coverage;
    const Changes changes = changes_since(*table, coverage);
    const std::vector<int64_t> absorbed = coverage.row_id_end == 0 ? std::vector<int64_t>() : absorbed_;
    std::vector<int64_t> added;
    std::vector<int64_t> removed;
    std::ranges::set_difference(rows_, absorbed, std::back_inserter(added));
    std::ranges::set_difference(absorbed, rows_, std::back_inserter(removed));
    ASSERT_TRUE(values_in(*table, changes.added) == added);
    ASSERT_TRUE(values_in(*table, changes.removed) == removed);
  }

  std::string trace() const { return random_.trace(); }

 private:
  void remove_some() {
    const double share = random_.pick({0.01, 0.4, 1.0});
    std::vector<uint32_t> positions;
    std::vector<int64_t> left;
    const size_t first = random_.below(rows_.size() + 1);
    for (size_t row = 0; row < rows_.size(); ++row) {
      if (row >= first && row < first + 1500 && random_.chance(share)) {
        positions.push_back(row);
      } else {
        left.push_back(rows_[row]);
      }
    }
    delete_rows(*store_, id_, positions);
    rows_ = std::move(left);
  }

  void begin_refresh() {
    build_.emplace(*store_, id_);
    being_absorbed_ = rows_;
  }

  void finish_refresh() {
    Structure cube = make_structure(*store_, build_->table(), "cube", Kind::Cube);
    cube.id = build_->table().structures[0]->id;
    ASSERT_TRUE(build_->replace(std::move(cube)));
    build_.reset();
    absorbed_ = being_absorbed_;
  }

  Random random_;
  std::shared_ptr<FaultyFolder> files_ = std::make_shared<FaultyFolder>();
  std::unique_ptr<Store> store_ = std::make_unique<Store>(files_, StoreOptions{});
  std::optional<StructureBuild> build_;
  TableId id_ = 0;
  int64_t next_ = 0;
  std::vector<int64_t> rows_;
  std::vector<int64_t> absorbed_;
  std::vector<int64_t> being_absorbed_;
};

TEST(Store, RowsAndCubeChangesFollowAModel) {
  for (uint64_t seed = 0; seed < 12; ++seed) {
    ModelRun run(seed);
    SCOPED_TRACE(run.trace());
    for (int step = 0; step < 200; ++step) {
      run.step();
      ASSERT_NO_FATAL_FAILURE(run.verify()) << "step " << step;
    }
  }
}

class StoreTest : public testing::Test {
 protected:
  TablePtr latest(const TablePtr& table) const { return store_->snapshot()->find_table(table->id); }

  size_t count_files(std::string_view extension) const {
    return std::ranges::count_if(files_->list(), [&](const std::string& name) { return name.ends_with(extension); });
  }

  TableId make_keyed_table() {
    TableId id = 0;
    commit(*store_, {catalog_lock}, [&](Transaction& change) {
      id = change.create_table({"keyed", {{0, "a", TypeId::BigInt}, {0, "b", TypeId::Varchar}}, {0, 1}});
    });
    return id;
  }

  QueryContext context_;
  std::shared_ptr<FaultyFolder> files_ = std::make_shared<FaultyFolder>();
  std::unique_ptr<Store> store_ = std::make_unique<Store>(files_, StoreOptions{});
};

TEST(Appender, CutsAnyBatchesIntoSegments) {
  const auto store = Store::temporary({.cache_bytes = 1 << 20});
  QueryContext context;
  const std::vector<int64_t> values = counting(0, segment_rows + 3 * block_rows + 17);
  const Vector all = bigints(values);
  const std::vector<Column> columns = {{0, "n", TypeId::BigInt}, {0, "copy", TypeId::BigInt}};
  Appender rows(*store, columns, context);
  size_t next = 0;
  for (const size_t count :
       {1U, 0U, block_rows - 2, 1U, 1U, 3 * block_rows, segment_rows - 3 * block_rows, 2 * block_rows + 16}) {
    rows.append({std::vector(2, all.slice(next, count)), count});
    next += count;
  }
  commit(*store, {catalog_lock},
         [&](Transaction& change) { change.append(change.create_table({"t", columns}), rows); });

  const TablePtr table = store->snapshot()->find_table("T");
  ASSERT_EQ(table->segments.size(), 2);
  EXPECT_EQ(table->segments[0].data->rows(), segment_rows);
  for (const ColumnId column : {table->columns[0].id, table->columns[1].id, row_id_column}) {
    EXPECT_TRUE(integers_of(read_column(*table, column)) == values);
    EXPECT_EQ(table->segments[1].data->column(column).zones()[3].max.as<int64_t>(), values.back());
  }
}

TEST(Appender, WideRowsMakeShortSegmentsThatStayShort) {
  const auto store = Store::temporary();
  set_memory_limit(128 << 20);
  const Vector wide = Vector::constant(Value::text(std::string(100'000, 'w')), 100);
  QueryContext context;
  Appender rows(*store, {{0, "text", TypeId::Varchar}}, context);
  for (int round = 0; round < 6; ++round) rows.append({{wide}, wide.size()});
  TableId id = 0;
  commit(*store, {catalog_lock},
         [&](Transaction& change) { change.append(id = change.create_table({"t", rows.columns()}), rows); });
  EXPECT_FALSE(compact(*store, id));
  set_memory_limit(SIZE_MAX);
  EXPECT_EQ(store->snapshot()->find_table(id)->segments.size(), 3);
}

TEST_F(StoreTest, SmallInsertsKeepFewSegments) {
  const TablePtr table = make_table(*store_, "t", {{"n", bigints({})}});
  for (int64_t row = 0; row < 3000; ++row) append_rows(*store_, table->id, {bigints({row})}, Placement::Recent);
  EXPECT_LE(latest(table)->segments.size(), 5);
  EXPECT_FALSE(compact(*store_, table->id, Tail::WhenLarge));
  EXPECT_TRUE(compact(*store_, table->id));
  EXPECT_EQ(latest(table)->segments.size(), 1);
  EXPECT_TRUE(first_column(*latest(table)) == counting(0, 3000));
}

TEST_F(StoreTest, CompactionDropsDeletedRowsAcrossBlocks) {
  const TablePtr table = make_table(*store_, "t", {{"n", bigints(counting(0, 3 * block_rows))}});
  std::vector<uint32_t> positions;
  std::vector<int64_t> left;
  for (uint32_t row = 0; row < 3 * block_rows; ++row) row % 3 == 1 ? positions.push_back(row) : left.push_back(row);
  const uint64_t version = delete_rows(*store_, table->id, positions)->version;
  EXPECT_TRUE(compact(*store_, table->id));
  EXPECT_EQ(latest(table)->segments[0].data->rows(), left.size());
  EXPECT_EQ(latest(table)->version, version);
  EXPECT_TRUE(first_column(*latest(table)) == left);
  EXPECT_FALSE(compact(*store_, table->id));
}

TEST_F(StoreTest, FilesLiveAsLongAsASnapshotNeedsThem) {
  TablePtr table = make_table(*store_, "t", {{"n", bigints({1, 2})}});
  commit(*store_, {catalog_lock, table->id}, [&](Transaction& change) { change.drop_table(table->id); });
  EXPECT_THAT(first_column(*table), ElementsAre(1, 2));
  table.reset();
  EXPECT_EQ(count_files(".segment"), 0);
  {
    Appender abandoned(*store_, {{0, "n", TypeId::BigInt}}, context_);
    abandoned.append({{bigints(counting(0, block_rows))}, block_rows});
    abandoned.finish();
    EXPECT_EQ(count_files(".segment"), 1);
  }
  EXPECT_EQ(count_files(".segment"), 0);
}

TEST_F(StoreTest, AlteredColumnsApplyToStoredAndRecentRows) {
  const TablePtr table = make_table(*store_, "t", {{"n", bigints({1})}, {"old", bigints({7})}});
  append_rows(*store_, table->id, {bigints({2}), bigints({8})}, Placement::Recent);
  Appender stale(*store_, table->columns, context_);
  const auto alter = [&](const std::function<void(Transaction&)>& change) {
    return failure_of([&] { commit(*store_, {catalog_lock, table->id}, change); });
  };
  alter([&](Transaction& change) {
    change.drop_column(table->id, table->columns[1].id);
    change.add_column(table->id, {0, "old", TypeId::BigInt, true, Value::bigint(5)});
  });
  EXPECT_THAT(alter([&](Transaction& change) { change.append(table->id, stale); }), StartsWith("40001"));
  EXPECT_THAT(alter([&](Transaction& change) { change.add_column(table->id, {0, "N", TypeId::Date}); }),
              StartsWith("42701"));
  EXPECT_THAT(alter([&](Transaction& change) { change.add_column(table->id, {0, "x", TypeId::Date, true}); }),
              StartsWith("23502"));
  EXPECT_THAT(alter([&](Transaction& change) { change.put_view({"T"}); }), StartsWith("42P07"));
  append_rows(*store_, table->id, {bigints({3}), bigints({9})}, Placement::Recent);
  alter([&](Transaction& change) { change.add_column(table->id, {0, "note", TypeId::Varchar}); });
  for (int round = 0; round < 2; ++round) {
    const TablePtr altered = latest(table);
    EXPECT_THAT(integers_of(read_column(*altered, altered->columns[1].id)), ElementsAre(5, 5, 9));
    EXPECT_TRUE(read_column(*altered, altered->columns[2].id).is_null(2));
    const Segment& last = *altered->segments.back().data;
    EXPECT_EQ(last.column(altered->columns[2].id).zones()[0].null_count, last.rows());
    compact(*store_, table->id);
  }
}

TEST_F(StoreTest, PrimaryKeysFollowAModel) {
  const TableId id = make_keyed_table();
  Random random(5);
  SCOPED_TRACE(random.trace());
  std::vector<int64_t> keys;
  size_t refused = 0;
  for (int round = 0; round < 400; ++round) {
    std::vector<int64_t> added(random.pick<size_t>({1, 3, 12}));
    for (int64_t& key : added) key = random.between(0, 3000) << random.pick({0, 40});
    std::set<int64_t> all(keys.begin(), keys.end());
    const bool is_unique = std::ranges::all_of(added, [&](int64_t key) { return all.insert(key).second; });
    const std::vector<Vector> rows = {bigints(added), Vector::constant(Value::text("same"), added.size())};
    const std::string failure =
        failure_of([&] { append_rows(*store_, id, rows, random.pick({Placement::Recent, Placement::Stored})); });
    ASSERT_THAT(failure, StartsWith(is_unique ? "no error" : "23505 duplicate key (a, b) = ("));
    refused += !is_unique;
    if (is_unique) keys.insert(keys.end(), added.begin(), added.end());
    if (keys.empty()) continue;
    const uint32_t position = random.below(keys.size());
    const Batch probe{{bigints({keys[position]}), rows[1].slice(0, 1)}, 1};
    const TablePtr table = store_->snapshot()->find_table(id);
    ASSERT_EQ(find_by_key(*table, probe, context_)[0], read_column(*table, row_id_column).data<int64_t>()[position]);
    ASSERT_EQ(find_by_key(*delete_rows(*store_, id, {&position, 1}), probe, context_)[0], no_row_id);
    keys.erase(keys.begin() + position);
  }
  EXPECT_GT(refused, 20);
}

TEST_F(StoreTest, ALoadIsCheckedAgainstItselfAndForNullKeys) {
  std::vector<int64_t> keys = counting(0, segment_rows + 5);
  keys.back() = block_rows + 1;
  const auto load = [&](const Vector& values) {
    Appender rows(*store_, {{0, "id", TypeId::BigInt}}, context_);
    rows.append({{values}, values.size()});
    return failure_of([&] {
      commit(*store_, {catalog_lock},
             [&](Transaction& change) { change.append(change.create_table({"t", rows.columns(), {0}}), rows); });
    });
  };
  EXPECT_THAT(load(bigints(keys)), AllOf(StartsWith("23505"), HasSubstr("(65537)")));
  EXPECT_THAT(load(Vector::constant(Value::null(TypeId::BigInt), 1)), StartsWith("23502"));
  EXPECT_TRUE(store_->snapshot()->tables.empty());
  EXPECT_EQ(count_files(".segment"), 0);
}

TEST_F(StoreTest, StructuresGoWithWhatTheyRead) {
  const TablePtr fact = make_table(*store_, "fact", {{"n", bigints({1})}, {"key", bigints({1})}});
  const TablePtr dimension = make_table(*store_, "dimension", {{"key", bigints({1})}});
  StructureBuild build(*store_, fact->id);
  Structure joined = make_structure(*store_, *fact, "joined", Kind::Index);
  const auto probe = expression::make_column(star_key(fact->columns[1].id), fact->columns[1].type, "");
  joined.lookups = {Lookup::make(dimension->id, {{probe, dimension->columns[0].id}})};
  joined.dimension_versions = {dimension->version};
  joined.id = build.add(joined);
  EXPECT_THAT(failure_of([&] { add_structure(*store_, dimension->id, "JOINED", Kind::Cube); }), StartsWith("42710"));
  EXPECT_TRUE(store_->snapshot()->is_current(joined));
  append_rows(*store_, dimension->id, {bigints({2})});
  EXPECT_FALSE(store_->snapshot()->is_current(joined));

  append_rows(*store_, fact->id, {bigints({2}), bigints({2})});
  EXPECT_TRUE(build.replace(joined));
  EXPECT_TRUE(latest(fact)->structures[0]->files.empty()) << "its segment has been merged away";

  commit(*store_, {catalog_lock, dimension->id}, [&](Transaction& change) { change.drop_table(dimension->id); });
  EXPECT_FALSE(build.replace(joined));
  EXPECT_THAT(failure_of([&] { build.add(joined); }), StartsWith("40001"));
  const StructureId cube = add_structure(*store_, fact->id, "cube", Kind::Cube);
  commit(*store_, {catalog_lock, fact->id},
         [&](Transaction& change) { change.drop_column(fact->id, fact->columns[0].id); });
  EXPECT_FALSE(drop_structure(*store_, cube));
}

TEST_F(StoreTest, AWaitForALockCanBeCancelled) {
  const Transaction holder(*store_, {catalog_lock}, context_);
  QueryContext cancelled;
  cancelled.cancel();
  EXPECT_THAT(failure_of([&] { const Transaction waiter(*store_, {7, catalog_lock}, cancelled); }),
              StartsWith("57014"));
  const Transaction other(*store_, {7}, cancelled);
}

TEST_F(StoreTest, WritersAndCompactionRunAtOnce) {
  const TableId id = make_table(*store_, "t", {{"n", bigints({})}})->id;
  constexpr int64_t rounds = 150;
  {
    const std::jthread compactor([&](const std::stop_token& stop) {
      while (!stop.stop_requested()) compact(*store_, id);
    });
    std::vector<std::jthread> writers;
    writers.reserve(3);
    for (int64_t writer = 0; writer < 3; ++writer) {
      writers.emplace_back([&, writer] {
        for (int64_t value = writer * rounds; value < (writer + 1) * rounds; ++value) {
          append_rows(*store_, id, {bigints({-1 - value, value})}, Placement::Recent);
          commit(*store_, {id}, [&](Transaction& change) {
            const std::vector<int64_t> values = first_column(*change.table(id));
            const size_t position = std::ranges::find(values, -1 - value) - values.begin();
            EXPECT_EQ(
                change.delete_rows(id, {read_column(*change.table(id), row_id_column).data<int64_t>() + position, 1}),
                1);
          });
        }
      });
    }
  }
  const Store reopened(files_->after_kill(), {});
  for (const SnapshotPtr& snapshot : {store_->snapshot(), reopened.snapshot()}) {
    std::vector<int64_t> values = first_column(*snapshot->find_table(id));
    std::ranges::sort(values);
    EXPECT_TRUE(values == counting(0, 3 * rounds));
  }
}

}  // namespace
}  // namespace coppice::storage
