#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <mutex>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "index/bitmap/design/recent_conditions.h"
#include "planner/access/read.h"

namespace coppice::tuning {

using expression::ColumnKey;
using expression::ExprPtr;
using expression::Exprs;
using planner::Read;
using planner::ReadPtr;
using planner::Reads;
using star::Dimension;
using star::Star;

/// A query shape: a group of reads that differ only in their constants, with its statistics.
struct Shape {
  Reads examples;  ///< the latest few, the newest last
  uint64_t runs = 0;
  double weight = 0;             ///< the number of runs, with exponential decay
  double dimension_changes = 0;  ///< changes to its dimension tables between runs, with the same decay
  double scan_ms = 0;            ///< a moving average of the statement's time when it only scanned; 0 if it never did
  double recent_ms = 0;          ///< a moving average of the time by the latest path
  AccessPath path = AccessPath::Scan;

  const Read& latest() const { return *examples.back(); }
};

/// The recorded workload of one fact table.
struct TableDemand {
  storage::TableId table = 0;
  std::vector<Shape> shapes;  ///< in descending order of weight
  double written_rows = 0;    ///< decays as the weights do
  double busy_seconds = 0;
};

/// A bounded record of the queries that have run. Thread-safe.
///
/// Weights decay by a clock for each table, which runs only while that table is being queried. So nothing is forgotten
/// over a night or a weekend, and a busy table does not age the shapes of a quiet one.
class Workload {
 public:
  using Clock = std::chrono::steady_clock;

  static constexpr size_t max_shapes = 512;
  static constexpr double half_life_seconds = 300;

  void record(const Reads& reads, const storage::Snapshot& snapshot, const QueryContext& context, double milliseconds,
              Clock::time_point now = Clock::now());

  /// Returns the workload of each table. It first discards tables that are not in `snapshot`, and shapes whose weight
  /// has become negligible.
  std::vector<TableDemand> demand(const storage::Snapshot& snapshot);

  index::RecentConditions recent_conditions(storage::TableId table) const;

  /// statements() counts the statements recorded since startup. milestones() counts how often a shape's number of runs
  /// has reached 3, 6, 12 and so on, which tells the tuner to look again.
  uint64_t statements() const;
  uint64_t milestones() const;

  std::string serialize() const;

  /// Throws `data_corrupted`, and leaves the record unchanged, if the bytes are malformed.
  void restore(std::string_view bytes, uint32_t format, const storage::Snapshot& snapshot);

 private:
  struct Entry {
    Shape shape;
    double aged_at = 0;
    uint64_t dimension_versions = 0;
  };
  struct TableRecord {
    double seconds = 0;
    double written_rows = 0;
    uint64_t next_row_id = 0;
    Clock::time_point last_query;
    index::RecentConditions conditions;
  };

  TableRecord& advance_clock(const storage::Table& table, Clock::time_point now);
  void age(Entry& entry);
  void evict_lightest();

  mutable std::mutex mutex_;
  std::unordered_map<uint64_t, Entry> entries_;
  std::map<storage::TableId, TableRecord> tables_;
  uint64_t statements_ = 0;
  uint64_t milestones_ = 0;
};

}  // namespace coppice::tuning
