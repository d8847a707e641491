#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "common/vectors/batch.h"
#include "index/cube/build/dictionary.h"
#include "index/cube/build/vocabulary.h"
#include "index/cube/design/design.h"

namespace coppice::index::cube {

/// Some cells of one node.
struct Cells {
  std::vector<Codes> keys;  ///< member numbers, a column for each grain of the node
  Batch states;             ///< a column for each state of the design

  size_t size() const { return states.rows; }
  size_t bytes() const;
  Cells slice(size_t first, size_t count) const;
};

/// `parts` must not be empty.
Cells concatenate(std::span<const Cells> parts);

/// Returns the first cell in [first, end) whose key is not less than `key`, or `end` if there is none. `keys` must be
/// sorted. This is a galloping search, so it is fastest if the result is near `first`.
template <typename Column>
size_t seek(const std::vector<Column>& keys, size_t first, size_t end, Rows key) {
  const auto is_below = [&](size_t cell) {
    for (size_t i = 0; i < key.size(); ++i) {
      if (const uint32_t code = keys[i][cell]; code != key[i]) return code < key[i];
    }
    return false;
  };
  for (size_t step = 1; first + step < end; step *= 4) {
    if (!is_below(first + step - 1)) {
      end = first + step - 1;
      break;
    }
    first += step;
  }
  while (first < end) {
    const size_t middle = (first + end) / 2;
    if (is_below(middle)) {
      first = middle + 1;
    } else {
      end = middle;
    }
  }
  return first;
}

/// The cells of a node, in any order and possibly with duplicate keys.
struct NodeCells {
  LevelSet node = 0;
  std::vector<LevelSet> grains;  ///< the grain of each key column
  Cells cells;
};

/// Aggregates the cells of the same or a finer node into the cells of `node`, sorted and distinct. Cells that cancel
/// out are dropped. Throws `numeric_out_of_range` if a sum overflows.
NodeCells roll_up(const NodeCells& finer, LevelSet node, const Design& design, Vocabulary& vocabulary,
                  const QueryContext& context);

/// The cells of the node that has every level. A run is built from these.
struct FinestCells {
  Vocabulary vocabulary;
  NodeCells finest;
};

/// Dictionary-encodes aggregated rows as cells. A batch must have a column for each level of the design, followed by
/// one for each state.
class CellCollector {
 public:
  explicit CellCollector(const Design& design);

  void add(const Batch& batch);

  /// May be called only once.
  FinestCells finish();

 private:
  const Design& design_;
  std::vector<DictionaryBuilder> levels_;
  std::vector<std::vector<Vector>> states_;
  size_t size_ = 0;
};

}  // namespace coppice::index::cube
