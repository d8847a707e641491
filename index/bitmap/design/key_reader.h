#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "expression/evaluation/evaluator.h"
#include "star/block_reader.h"
#include "star/dimension_columns.h"

namespace coppice::index {

/// What an index is built from.
struct IndexSource {
  const star::Star& star;

  /// If true, an error in a key's expression is thrown. If false, the rows of that block become outliers. That is for
  /// rows added after CREATE INDEX, which are already committed whether or not the index can compute their keys.
  bool reports_failures = false;
};

/// The keys of one block's live rows. Several rows may share an entry, so that later work is done once per entry.
struct KeyBlock {
  TrackedVector<uint32_t> rows;     ///< row numbers within the block
  TrackedVector<uint32_t> entries;  ///< the entry of each of `rows`
  std::vector<Vector> keys;         ///< for each key, its value in each entry; empty if evaluating a key failed
};

/// Evaluates index keys, which are expressions over a star. Thread-safe.
class KeyReader {
 public:
  KeyReader(const IndexSource& source, const expression::Exprs& keys, QueryContext& context);

  /// If the keys read only one dimension, returns the entries that all blocks share. Otherwise the result is empty.
  std::span<const Vector> shared_keys() const { return shared_keys_; }

  KeyBlock read(const storage::TableSegment& segment, size_t block) const;

  /// Calls `visit` repeatedly until it has seen the keys of every live row. Keys that read only one dimension come from
  /// that dimension's rows, whether or not a fact row refers to them. `total_entries` is the approximate total number
  /// of entries.
  void for_all_keys(const std::function<void(const KeyBlock&, double total_entries)>& visit) const;

 private:
  std::vector<Vector> evaluate(const Batch& batch) const;

  IndexSource source_;
  QueryContext& context_;
  std::vector<expression::ColumnKey> columns_;
  std::vector<expression::Evaluator> evaluators_;
  bool is_bare_column_;
  star::BlockReader reader_;  // holds the looked-up columns, and is copied for each block
  std::optional<star::DimensionView> view_;
  std::vector<Vector> shared_keys_;
};

}  // namespace coppice::index
