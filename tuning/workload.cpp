#include "tuning/workload.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "common/runtime/error.h"

namespace coppice::tuning {
namespace {

constexpr size_t max_examples = 12;
constexpr size_t max_shape_size = 400;
constexpr double longest_pause_seconds = 1;
constexpr double faded_weight = 0.05;

double kept_after(double seconds) {
  return std::exp2(-seconds / Workload::half_life_seconds);
}

void blend(double& mean, double value) {
  mean = mean == 0 ? value : mean + (value - mean) / 4;
}

void note_time(Shape& shape, const QueryContext& context, double milliseconds) {
  const AccessPath path = context.used(AccessPath::Cube)     ? AccessPath::Cube
                          : context.used(AccessPath::Bitmap) ? AccessPath::Bitmap
                                                             : AccessPath::Scan;
  if (path == AccessPath::Scan) blend(shape.scan_ms, milliseconds);
  if (std::exchange(shape.path, path) != path) shape.recent_ms = 0;
  blend(shape.recent_ms, milliseconds);
}

}  // namespace

Workload::TableRecord& Workload::advance_clock(const storage::Table& table, Clock::time_point now) {
  TableRecord& clock = tables_.try_emplace(table.id, TableRecord{0, 0, table.next_row_id, now}).first->second;
  const double pause = std::chrono::duration<double>(now - std::exchange(clock.last_query, now)).count();
  const double passed = std::clamp(pause, 0.0, longest_pause_seconds);
  clock.seconds += passed;
  clock.written_rows *= kept_after(passed);
  if (table.next_row_id > clock.next_row_id) {
    clock.written_rows += static_cast<double>(table.next_row_id - std::exchange(clock.next_row_id, table.next_row_id));
  }
  return clock;
}

void Workload::age(Entry& entry) {
  const double now = tables_[entry.shape.latest().table].seconds;
  const double kept = kept_after(now - std::exchange(entry.aged_at, now));
  entry.shape.weight *= kept;
  entry.shape.dimension_changes *= kept;
}

/// Evicts the eighth of the shapes with the lowest weights, so that a stream of one-off queries seldom triggers this.
void Workload::evict_lightest() {
  std::vector<std::pair<double, uint64_t>> weights;
  weights.reserve(entries_.size());
  for (auto& [key, entry] : entries_) {
    age(entry);
    weights.emplace_back(entry.shape.weight, key);
  }
  std::ranges::sort(weights);
  for (const auto& [weight, key] : std::span(weights).first(max_shapes / 8)) entries_.erase(key);
  std::erase_if(tables_, [&](const auto& clock) {
    return std::ranges::none_of(entries_,
                                [&](const auto& entry) { return entry.second.shape.latest().table == clock.first; });
  });
}

void Workload::record(const Reads& reads, const storage::Snapshot& snapshot, const QueryContext& context,
                      double milliseconds, Clock::time_point now) {
  bool is_counted = false;
  for (const ReadPtr& read : reads) {
    const size_t size = read->size();
    if (size > max_shape_size) continue;
    const uint64_t key = read->shape();
    uint64_t dimension_versions = 0;
    for (const storage::Lookup& lookup : read->lookups)
      dimension_versions += snapshot.find_table(lookup.table)->version;

    const std::lock_guard lock(mutex_);
    if (entries_.size() >= max_shapes && !entries_.contains(key)) evict_lightest();
    TableRecord& table = advance_clock(*snapshot.find_table(read->table), now);
    table.conditions.add(read->conditions);
    Entry& entry = entries_.try_emplace(key, Entry{{}, table.seconds, dimension_versions}).first->second;
    Shape& shape = entry.shape;
    const size_t room = std::min(max_examples, max_shape_size / std::max<size_t>(size, 1));
    if (shape.examples.size() >= room) shape.examples.erase(shape.examples.begin(), shape.examples.end() - (room - 1));
    shape.examples.push_back(read);
    age(entry);
    shape.weight += 1;
    shape.dimension_changes += std::exchange(entry.dimension_versions, dimension_versions) != dimension_versions;
    ++shape.runs;
    milestones_ += shape.runs % 3 == 0 && std::has_single_bit(shape.runs / 3);
    statements_ += !std::exchange(is_counted, true);
    note_time(shape, context, milliseconds);
  }
}

std::vector<TableDemand> Workload::demand(const storage::Snapshot& snapshot) {
  const std::lock_guard lock(mutex_);
  for (auto& [key, entry] : entries_) age(entry);
  std::erase_if(entries_, [&](const auto& entry) {
    return entry.second.shape.weight < faded_weight || !snapshot.find_table(entry.second.shape.latest().table);
  });
  std::erase_if(tables_, [&](const auto& clock) { return !snapshot.find_table(clock.first); });
  std::vector<TableDemand> tables;
  for (const auto& [table, clock] : tables_) {
    TableDemand& demand = tables.emplace_back(TableDemand{table, {}, clock.written_rows, clock.seconds});
    for (const auto& [key, entry] : entries_) {
      if (entry.shape.latest().table == table) demand.shapes.push_back(entry.shape);
    }
    std::ranges::sort(demand.shapes, std::greater(), &Shape::weight);
  }
  return tables;
}

index::RecentConditions Workload::recent_conditions(storage::TableId table) const {
  const std::lock_guard lock(mutex_);
  const auto found = tables_.find(table);
  return found != tables_.end() ? found->second.conditions : index::RecentConditions();
}

uint64_t Workload::statements() const {
  const std::lock_guard lock(mutex_);
  return statements_;
}

uint64_t Workload::milestones() const {
  const std::lock_guard lock(mutex_);
  return milestones_;
}

std::string Workload::serialize() const {
  std::unique_lock lock(mutex_);
  const auto entries = entries_;
  const auto clocks = tables_;
  lock.unlock();
  ByteWriter out;
  out.count(clocks.size());
  for (const auto& [table, clock] : clocks) {
    out.fixed(table);
    out.fixed(clock.seconds);
    out.fixed(clock.written_rows);
    out.count(clock.next_row_id);
  }
  out.count(entries.size());
  for (const auto& [key, entry] : entries) {
    const Shape& shape = entry.shape;
    for (const double figure : {entry.aged_at, shape.weight, shape.dimension_changes, shape.scan_ms, shape.recent_ms}) {
      out.fixed(figure);
    }
    for (const uint64_t number : {entry.dimension_versions, shape.runs, static_cast<uint64_t>(shape.path)})
      out.count(number);
    out.count(shape.examples.size());
    for (const ReadPtr& read : shape.examples) read->write(out);
  }
  return out.take();
}

void Workload::restore(std::string_view bytes, uint32_t format, const storage::Snapshot& snapshot) {
  ByteReader in(bytes);
  std::map<storage::TableId, TableRecord> clocks;
  for (uint64_t left = in.count(); left > 0; --left) {
    const auto table = in.fixed<storage::TableId>();
    clocks[table] = {in.fixed<double>(), in.fixed<double>(), in.count(), Clock::now()};
  }
  std::unordered_map<uint64_t, Entry> entries;
  for (uint64_t left = in.count(); left > 0; --left) {
    Entry entry;
    Shape& shape = entry.shape;
    for (double* figure : {&entry.aged_at, &shape.weight, &shape.dimension_changes, &shape.scan_ms, &shape.recent_ms}) {
      *figure = in.fixed<double>();
    }
    entry.dimension_versions = in.count();
    shape.runs = in.count();
    shape.path = static_cast<AccessPath>(std::min(in.count(), static_cast<uint64_t>(AccessPath::Scan)));
    for (uint64_t reads = in.count(); reads > 0; --reads)
      shape.examples.push_back(std::make_shared<Read>(Read::parse(in, format, snapshot)));
    if (shape.examples.empty()) throw Error(sqlstate::data_corrupted, "a recorded shape has no query");
    // The file does not store the recent conditions, so they are rebuilt from the shapes' examples.
    for (const ReadPtr& read : shape.examples) clocks[read->table].conditions.add(read->conditions);
    const uint64_t key = shape.latest().shape();
    entries[key] = std::move(entry);
  }
  const std::lock_guard lock(mutex_);
  entries_ = std::move(entries);
  tables_ = std::move(clocks);
  ++milestones_;
}

}  // namespace coppice::tuning
