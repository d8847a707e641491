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

  /// Whether an error in a key's expression stops the work, or else makes outliers of that block's rows. Rows that
  /// arrive after CREATE INDEX were accepted whatever the index makes of them.
  bool reports_failures = false;
};

/// The keys of one block's live rows. Rows may share an entry, so that what follows is done once for each entry.
struct KeyBlock {
  TrackedVector<uint32_t> rows;     ///< within the block
  TrackedVector<uint32_t> entries;  ///< one for each of `rows`
  std::vector<Vector> keys;         ///< for each key, a value for each entry; none where a key has failed
};

/// Computes keys, which are expressions over a star. Any thread may use it.
class KeyReader {
 public:
  KeyReader(const IndexSource& source, const expression::Exprs& keys, QueryContext& context);

  /// Where the keys read one dimension alone, every block has these same entries. Otherwise there are none.
  std::span<const Vector> shared_keys() const { return shared_keys_; }

  KeyBlock read(const storage::TableSegment& segment, size_t block) const;

  /// Calls `visit` with keys until it has seen those of every live row. A dimension's keys come as they are listed,
  /// whichever rows refer to them. `weight` is about how many entries there are in all.
  void for_all_keys(const std::function<void(const KeyBlock&, double weight)>& visit) const;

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
