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

// The advisor speaks of plans, stars and costs throughout.
using namespace planner;

/// The reads that differ only in their constants.
struct Shape {
  Reads examples;  ///< the latest few, the newest last
  uint64_t runs = 0;
  double weight = 0;             ///< the runs, each counting less as it ages
  double dimension_changes = 0;  ///< seen between runs, and ageing as they do
  double scan_ms = 0;            ///< a moving mean of the statement's time where nothing but the scan ran; 0 if never
  double recent_ms = 0;          ///< the same for the path that ran last
  AccessPath path = AccessPath::Scan;

  const Read& latest() const { return *examples.back(); }
};

/// What has been asked of one fact table.
struct TableDemand {
  storage::TableId table = 0;
  std::vector<Shape> shapes;  ///< the heaviest first
  double written_rows = 0;    ///< ageing as the weights do
  double busy_seconds = 0;
};

/// The one record of the queries that have run, bounded in size. Any thread may use it.
///
/// Each table has its own clock, which runs only while it is queried. So a night or a weekend forgets nothing, and a
/// busy table does not age the shapes of a quiet one.
class Workload {
 public:
  using Clock = std::chrono::steady_clock;

  static constexpr size_t most_shapes = 512;
  static constexpr double half_life_seconds = 300;

  void record(const Reads& reads, const storage::Snapshot& snapshot, const QueryContext& context, double milliseconds,
              Clock::time_point now = Clock::now());

  /// Forgets the tables that `snapshot` lacks and the shapes that have faded, and gives the rest.
  std::vector<TableDemand> demand(const storage::Snapshot& snapshot);

  index::RecentConditions recent_conditions(storage::TableId table) const;

  /// Statements recorded since the start, and how often since then a shape's runs have reached 3, 6, 12 and so on.
  uint64_t statements() const;
  uint64_t milestones() const;

  std::string serialize() const;

  /// Throws XX001, and keeps what it had, where the bytes make no sense.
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
  void make_room();

  mutable std::mutex mutex_;
  std::unordered_map<uint64_t, Entry> entries_;
  std::map<storage::TableId, TableRecord> tables_;
  uint64_t statements_ = 0;
  uint64_t milestones_ = 0;
};

}  // namespace coppice::tuning
