#pragma once

#include <memory>
#include <optional>
#include <span>

#include "algorithms/key_table.h"
#include "common/runtime/query_context.h"
#include "common/vectors/bitset.h"
#include "storage/catalog/lookup.h"
#include "storage/catalog/table.h"

namespace coppice::star {

/// Finds the row of a dimension table that has a key. Each row that can be found has a *slot*. If the key is one
/// integer column whose values lie close together, the index is *direct*: a slot is the key minus the least key, and
/// some slots stay empty. Otherwise keys are hashed. The last slot stands for a key that no row has.
///
/// An index belongs to one version of the table. Thread-safe.
class DimensionIndex {
 public:
  /// Returns the index on the look-up's key columns. It is built on first use, and cached with the table's version.
  static std::shared_ptr<const DimensionIndex> of(const storage::Table& table, const storage::Lookup& lookup,
                                                  QueryContext& context);
  DimensionIndex(const storage::Table& table, const storage::Lookup& lookup, QueryContext& context);

  /// Returns whether the keys are unique. If they are not, no other method may be called.
  bool is_unique() const { return unique_; }
  bool is_direct() const { return !hashed_; }
  int64_t min_key() const { return min_key_; }
  uint32_t missing_slot() const { return static_cast<uint32_t>(occupied_.size() - 1); }
  /// A bit for each slot, set if the slot has a row.
  const Bitset& occupied() const { return occupied_; }
  /// For each slot, the position of its row among the table's live rows, or no_row.
  Rows rows() const { return row_of_slot_; }
  /// Identifies the key columns, and so the meaning of the slots, within the table's version.
  const std::string& name() const { return name_; }
  size_t bytes() const;

  /// Writes the slot of each row of `probes`, which has a column for each key of the look-up.
  void find(std::span<const Vector> probes, uint32_t* slots) const;
  /// As above for some rows of a stored column. The look-up must have exactly one key.
  void find(const storage::Block& probes, Rows rows, uint32_t* slots) const;

  /// Returns whether the `fact_column` of every row, even a deleted one, has a match in this index. The result is
  /// cached.
  bool finds_all(const storage::Segment& segment, storage::ColumnId fact_column, QueryContext& context) const;
  bool finds_all(const storage::Table& fact, storage::ColumnId fact_column, QueryContext& context) const;

 private:
  struct KnownMatch;

  bool place_directly(const Vector& keys, Rows rows, size_t range);
  bool place_by_hash(std::span<const Vector> keys, Rows rows);
  std::shared_ptr<const KnownMatch> known_match(const storage::Segment& segment, storage::ColumnId fact_column) const;
  bool finds_all_in_block(const storage::SegmentColumn& probes, size_t block, QueryContext& context) const;

  std::string name_;
  uint64_t table_version_;
  bool unique_ = false;
  bool has_gaps_ = true;
  int64_t min_key_ = 0;
  Bitset occupied_;
  TrackedVector<uint32_t> row_of_slot_;
  std::optional<KeyTable> hashed_;  // A key's number is its slot.
};

/// Reads one column of the rows that are not deleted, in load order.
Vector read_live_rows(const storage::Table& table, storage::ColumnId column, QueryContext& context);

}  // namespace coppice::star
