#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "algorithms/key_table.h"
#include "common/vectors/batch.h"
#include "expression/aggregates/accumulator.h"

namespace coppice::exec {

/// An aggregate of a grouping, and where its inputs are. A grouping may read several streams of rows with the same
/// keys, one after another; each is a pass.
struct Measure {
  const expression::AggregateCall* call = nullptr;
  size_t pass = 0;
  size_t first_input = 0;  ///< counted from the column after the keys
  size_t input_count = 0;
};

/// Groups and their states, for one thread at a time. The batches that it takes have the keys first, and their hashes
/// from hash_rows last.
class GroupTable {
 public:
  GroupTable(std::span<const Type> key_types, std::span<const Measure> measures, const QueryContext& context);

  size_t size() const { return keys_.size(); }

  /// `rows` has the inputs of the measures of `pass` after its keys.
  void add(const Batch& rows, size_t pass);

  /// `groups` has, after its keys, a BIGINT: the group of `source` whose states are merged into that key's.
  void merge(const Batch& groups, const GroupTable& source);

  Batch keys(size_t first, size_t count) const { return {keys_.keys(first, count), count}; }

  /// The keys, then the measures. It does not read the `measures` that were given. Threads may ask for different
  /// stretches at once.
  Batch results(size_t first, size_t count);

 private:
  Buffer<uint32_t> groups_of(const Batch& rows);

  size_t key_count_;
  std::span<const Measure> measures_;
  KeyTable keys_;
  std::vector<std::unique_ptr<expression::Accumulator>> accumulators_;
};

}  // namespace coppice::exec
