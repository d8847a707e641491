#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"
#include "exec/aggregate/group_table.h"
#include "exec/rows/collection.h"
#include "exec/stream.h"

namespace coppice::exec {

/// A parallel hash aggregation. It takes batches of keys followed by the measures' inputs.
///
/// Each worker starts with a table of its own, and with few groups those are merged at the end. A worker whose table
/// outgrows the cache empties it into partitions that all workers share. From then on it scatters its rows by hash, and
/// adds them to one partition at a time under that one's lock. So a group is stored once however many threads there
/// are, and nothing is left to merge. The rows that one worker gives to a group reach it in order.
class Grouping {
 public:
  /// `measures` must live until finish() has returned, and for as long as this grouping is rolled up into others.
  Grouping(std::vector<Type> key_types, std::span<const Measure> measures, const QueryContext& context);

  void add(size_t worker, Batch rows);
  void add_all(Stream& rows);

  /// The rows to come are for the measures of the next pass.
  void start_next_pass();

  /// Merges in the groups of a finished grouping with the same measures, whose keys at `positions` are this one's.
  void roll_up(const Grouping& finer, std::span<const size_t> positions);

  /// Ends the input. What follows may be called only after it.
  void finish();

  size_t group_count() const;

  /// The keys followed by the measures. With no key there is one row. The stream keeps the grouping alive.
  static StreamPtr results(const std::shared_ptr<Grouping>& grouping);

 private:
  struct Worker {
    std::unique_ptr<GroupTable> table;
    bool uses_partitions = false;
    HeldBatches staged;
  };
  struct alignas(64) Partition {
    std::mutex mutex;  // guards `table`
    std::unique_ptr<GroupTable> table;
  };
  struct GroupRange {
    GroupTable* table = nullptr;
    size_t first = 0;
    size_t count = 0;
  };

  std::unique_ptr<GroupTable> make_table() const;
  GroupTable& table_of(Worker& worker) const;
  void append_hashes(Batch& rows) const;
  Batch groups_to_merge(const GroupRange& range, std::span<const size_t> positions) const;
  std::vector<GroupRange> group_ranges(size_t groups_each) const;

  void leave_table_if_large(Worker& worker);
  void merge_into_partitions(const GroupRange& range, std::span<const size_t> positions);
  void add_staged(Worker& worker);
  void add_all_staged();
  void distribute(std::span<const Batch> batches, const std::function<void(GroupTable&, const Batch&)>& apply);

  std::vector<Type> key_types_;
  std::vector<size_t> all_keys_;
  std::span<const Measure> measures_;
  const QueryContext& context_;
  size_t pass_ = 0;
  std::vector<Worker> workers_;
  std::mutex partitions_mutex_;  // guards the making of partitions_
  std::vector<Partition> partitions_;
  std::vector<std::unique_ptr<GroupTable>> finished_;
};

}  // namespace coppice::exec
