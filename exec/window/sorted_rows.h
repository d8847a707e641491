#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "algorithms/sort_order.h"
#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"
#include "common/vectors/buffer.h"
#include "common/vectors/row_range.h"

namespace coppice::exec {

/// Sorted rows divided into runs that agree on some columns.
class Runs {
 public:
  Runs(const Batch& rows, std::span<const SortColumn> columns, const QueryContext& context);

  RowRange rows_of(size_t run) const { return {starts_[run], starts_[run + 1]}; }

  /// The run that `row` is in.
  uint32_t run_of(size_t row) const;

  /// The run of each of `rows`.
  Buffer<uint32_t> runs_of(RowRange rows) const;

 private:
  Buffer<uint32_t> starts_;  // and then the end
};

/// The input of a window, sorted by its partition and then its order.
struct SortedRows {
  Batch rows;
  Runs partitions;
  Runs peers;  ///< the rows of a partition that tie in the order
};

/// Where some consecutive rows lie among the sorted rows. Window functions are computed for so many at a time.
class WindowRows {
 public:
  WindowRows(const SortedRows& sorted, RowRange rows)
      : sorted_(sorted),
        rows_(rows),
        partitions_(sorted.partitions.runs_of(rows)),
        peers_(sorted.peers.runs_of(rows)) {}

  size_t size() const { return rows_.size(); }
  Batch batch() const { return sorted_.rows.slice(rows_.first, rows_.size()); }

  uint32_t row(size_t i) const { return rows_.first + static_cast<uint32_t>(i); }
  RowRange partition(size_t i) const { return sorted_.partitions.rows_of(partitions_[i]); }
  RowRange peers(size_t i) const { return sorted_.peers.rows_of(peers_[i]); }
  uint32_t peer_run(size_t i) const { return peers_[i]; }
  const Runs& peer_runs() const { return sorted_.peers; }

  /// Whether the row is the first of these in its partition.
  bool enters_partition(size_t i) const { return i == 0 || partitions_[i] != partitions_[i - 1]; }

 private:
  const SortedRows& sorted_;
  RowRange rows_;
  Buffer<uint32_t> partitions_;
  Buffer<uint32_t> peers_;
};

}  // namespace coppice::exec
