#include "exec/aggregate/grouping.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "algorithms/row_hash.h"
#include "common/runtime/parallel.h"
#include "exec/rows/projection.h"
#include "exec/rows/scatter.h"

namespace coppice::exec {
namespace {

/// A worker's own table may have so many groups.
constexpr size_t private_groups = size_t{1} << 17;

/// So many groups are merged by one thread at a time.
constexpr size_t merged_groups = size_t{1} << 15;

/// What a worker stages for each partition, so that taking its lock and calling its accumulators cost little a row.
constexpr size_t staged_rows_a_partition = 1024;

size_t partition_count() {
  return std::clamp<size_t>(std::bit_ceil(4 * worker_count()), 32, 256);
}

}  // namespace

Grouping::Grouping(std::vector<Type> key_types, std::span<const Measure> measures, const QueryContext& context)
    : key_types_(std::move(key_types)),
      all_keys_(key_types_.size()),
      measures_(measures),
      context_(context),
      workers_(worker_count()) {
  std::iota(all_keys_.begin(), all_keys_.end(), 0);
}

void Grouping::add(size_t worker, Batch rows) {
  Worker& self = workers_[worker];
  append_hashes(rows);
  if (self.uses_partitions) {
    self.staged.add(std::move(rows));
    // Each batch may keep a block of text alive, so small ones do not pile up either.
    const size_t enough = staged_rows_a_partition * partition_count();
    if (self.staged.rows >= enough || self.staged.batches.size() * batch_rows >= 8 * enough) add_staged(self);
  } else {
    table_of(self).add(rows, pass_);
    leave_table_if_large(self);
  }
}

void Grouping::add_all(Stream& rows) {
  rows.in_parallel([&](size_t worker, const Batch& batch) {
    add(worker, batch);
    return true;
  });
}

void Grouping::start_next_pass() {
  add_all_staged();
  ++pass_;
}

void Grouping::roll_up(const Grouping& finer, std::span<const size_t> positions) {
  const std::vector<GroupRange> work = finer.group_ranges(merged_groups);
  parallel_for(work.size(), [&](size_t worker, size_t index) {
    context_.check();
    Worker& self = workers_[worker];
    if (self.uses_partitions) return merge_into_partitions(work[index], positions);
    table_of(self).merge(groups_to_merge(work[index], positions), *work[index].table);
    leave_table_if_large(self);
  });
}

void Grouping::finish() {
  add_all_staged();
  for (Worker& worker : workers_) {
    if (worker.table) finished_.push_back(std::move(worker.table));
  }
  if (!partitions_.empty() || (finished_.size() > 1 && group_count() > 2 * merged_groups)) {
    const std::vector<GroupRange> work = group_ranges(merged_groups);
    parallel_for(work.size(), [&](size_t /*worker*/, size_t index) { merge_into_partitions(work[index], all_keys_); });
    finished_.clear();
    for (Partition& partition : partitions_) {
      if (partition.table) finished_.push_back(std::move(partition.table));
    }
    return;
  }
  for (; finished_.size() > 1; finished_.pop_back()) {
    GroupTable& other = *finished_.back();
    finished_[0]->merge(groups_to_merge({&other, 0, other.size()}, all_keys_), other);
  }
  if (finished_.empty()) finished_.push_back(make_table());
}

size_t Grouping::group_count() const {
  size_t count = 0;
  for (const auto& table : finished_) count += table->size();
  return count;
}

StreamPtr Grouping::results(const std::shared_ptr<Grouping>& grouping) {
  std::vector<GroupRange> work = grouping->group_ranges(batch_rows);
  const size_t count = work.size();
  auto finish_range = [grouping, work = std::move(work)](size_t index) {
    return work[index].table->results(work[index].first, work[index].count);
  };
  return make_batches(count, std::move(finish_range), grouping->context_);
}

std::unique_ptr<GroupTable> Grouping::make_table() const {
  return std::make_unique<GroupTable>(key_types_, measures_, context_);
}

GroupTable& Grouping::table_of(Worker& worker) const {
  if (!worker.table) worker.table = make_table();
  return *worker.table;
}

void Grouping::append_hashes(Batch& rows) const {
  const auto keys = std::span(rows.columns).first(key_types_.size());
  rows.columns.push_back(keys.empty() ? Vector() : hash_rows(keys, rows.rows));
}

Batch Grouping::groups_to_merge(const GroupRange& range, std::span<const size_t> positions) const {
  Batch groups = pick_columns(range.table->keys(range.first, range.count), positions);
  auto* numbers = groups.columns.emplace_back(TypeId::BigInt, range.count).mutable_data<int64_t>();
  std::iota(numbers, numbers + range.count, static_cast<int64_t>(range.first));
  append_hashes(groups);
  return groups;
}

std::vector<Grouping::GroupRange> Grouping::group_ranges(size_t groups_each) const {
  std::vector<GroupRange> result;
  for (const auto& table : finished_) {
    for (size_t first = 0; first < table->size(); first += groups_each) {
      result.push_back({table.get(), first, std::min(groups_each, table->size() - first)});
    }
  }
  return result;
}

void Grouping::leave_table_if_large(Worker& worker) {
  const size_t groups = worker.table->size();
  if (groups <= private_groups) return;
  for (size_t first = 0; first < groups; first += merged_groups) {
    merge_into_partitions({worker.table.get(), first, std::min(merged_groups, groups - first)}, all_keys_);
  }
  worker.table.reset();
  worker.uses_partitions = true;
}

void Grouping::merge_into_partitions(const GroupRange& range, std::span<const size_t> positions) {
  const Batch groups = groups_to_merge(range, positions);
  distribute({&groups, 1}, [&](GroupTable& table, const Batch& own) { table.merge(own, *range.table); });
}

void Grouping::add_staged(Worker& worker) {
  if (worker.staged.rows == 0) return;
  distribute(worker.staged.batches, [&](GroupTable& table, const Batch& own) { table.add(own, pass_); });
  worker.staged = {};
}

void Grouping::add_all_staged() {
  if (partitions_.empty()) return;
  parallel_for(workers_.size(), [&](size_t /*worker*/, size_t index) { add_staged(workers_[index]); });
}

void Grouping::distribute(std::span<const Batch> batches, const std::function<void(GroupTable&, const Batch&)>& apply) {
  context_.check();
  if (const std::lock_guard lock(partitions_mutex_); partitions_.empty()) {
    partitions_ = std::vector<Partition>(partition_count());
  }
  const ScatteredRows scattered = scatter(batches, partitions_.size(), true);
  Buffer<uint32_t> waiting = rows_where(partitions_.size(), [&](size_t index) { return scattered.size_of(index) > 0; });
  // A busy partition is left for later. Only when all that remain are busy does the worker wait for one.
  for (bool must_wait = false; !waiting.empty();) {
    const size_t served = std::erase_if(waiting, [&](uint32_t index) {
      Partition& partition = partitions_[index];
      std::unique_lock lock(partition.mutex, std::try_to_lock);
      if (!lock && !std::exchange(must_wait, false)) return false;
      if (!lock) lock.lock();
      if (!partition.table) partition.table = make_table();
      apply(*partition.table, scattered.rows_of(index));
      return true;
    });
    must_wait = served == 0;
  }
}

}  // namespace coppice::exec
