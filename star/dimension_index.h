#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"
#include "common/vectors/bitset.h"
#include "storage/catalog/table.h"

namespace coppice::index {

/// The different combinations of some columns of a dimension. An expression of those columns is computed once for each.
struct DimensionView {
  std::vector<storage::ColumnId> columns;
  Batch combinations;
  storage::Block codes;  ///< in the Offsets form with base 0: for each slot, its row in `combinations`
};

/// Finds the row of a dimension table that has a key. Each row has a slot. Where integer keys lie close together a slot
/// is the key less the least key, and some slots stay empty; otherwise keys are hashed. The last slot stands for a NULL
/// or dangling key. In it, and in an empty slot, every column is NULL.
///
/// It belongs to one version of the table, which must outlive it. Any thread may use it.
class KeyLookup {
 public:
  KeyLookup(const storage::Table& table, storage::ColumnId key, QueryContext& context);

  /// Where this is false, nothing else may be called.
  bool is_unique() const { return unique_; }

  bool is_direct() const { return direct_; }
  int64_t least_key() const { return least_key_; }
  uint32_t missing_slot() const { return static_cast<uint32_t>(occupied_.size() - 1); }

  /// A bit for each slot.
  const Bitset& occupied() const { return occupied_; }

  /// Write the slot of each key.
  void find(const Vector& keys, uint32_t* slots) const;
  void find(const storage::Block& keys, Rows rows, uint32_t* slots) const;

  /// Whether each row of `segment`, deleted or not, finds a row by `fact_column`. The answer is remembered.
  bool finds_all(const storage::Segment& segment, storage::ColumnId fact_column, QueryContext& context) const;
  bool finds_all(const storage::Table& fact, storage::ColumnId fact_column, QueryContext& context) const;

  /// A value for each slot.
  std::shared_ptr<const Vector> column(storage::ColumnId id, QueryContext& context) const;

  /// `columns` is not empty. The view lists them in an order of its own.
  std::shared_ptr<const DimensionView> view(std::vector<storage::ColumnId> columns, QueryContext& context) const;

 private:
  struct RecentViews;

  bool place_directly(const Vector& keys, size_t range);
  bool place_by_hash(const Vector& keys);
  std::atomic<uint64_t>& known_match(const storage::Segment& segment, storage::ColumnId fact_column) const;
  bool finds_all_in_block(const storage::SegmentColumn& keys, size_t block, QueryContext& context) const;
  DimensionView single_view(storage::ColumnId id, QueryContext& context) const;
  DimensionView combined_view(std::vector<storage::ColumnId> columns, QueryContext& context) const;

  const storage::Table& table_;
  storage::ColumnId key_;
  bool unique_ = false;
  bool direct_ = false;
  bool has_gaps_ = true;
  int64_t least_key_ = 0;
  Bitset occupied_;
  TrackedVector<uint32_t> row_of_slot_;  ///< a position among the live rows, or no_row
  Vector hashed_keys_;                   ///< by slot
  TrackedVector<uint32_t> hash_table_;   ///< slots, or no_row
  Memo derived_;
  std::shared_ptr<RecentViews> recent_views_;
};

/// Made on first use, and remembered with the table's version.
const KeyLookup& key_lookup(const storage::Table& table, storage::ColumnId column, QueryContext& context);

/// Whether no two live rows of `table` have the same value, other than NULL, in `column`. It is found from the data.
bool is_unique_key(const storage::Table& table, storage::ColumnId column, QueryContext& context);

/// One column of the rows that are not deleted, in load order.
Vector read_live_rows(const storage::Table& table, storage::ColumnId column, QueryContext& context);

}  // namespace coppice::index
