#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "common/runtime/generator.h"
#include "exec/scan/filter_chain.h"
#include "planner/plan/physical_plan.h"

namespace coppice::exec {

/// Finds the rows of a star that meet its conditions, by bitmaps where it has a selector, a block at a time.
class StarScan {
 public:
  /// Gets each block in which some row passes. Returns false when it wants no more.
  using Visit = std::function<bool(size_t worker, star::BlockReader& reader, Selection& selection)>;

  /// The node must outlive this object. Its columns are not read.
  StarScan(const planner::ScanNode& node, QueryContext& context);
  ~StarScan();

  /// Calls `visit` from several threads, in any order. Returns false if it asked to stop.
  bool in_parallel(const Visit& visit);

  /// Yields the blocks in which some row passes, in load order. Each is valid until the next is asked for. Several
  /// threads filter a wave of blocks at a time.
  struct PassingRows {
    star::BlockReader* reader = nullptr;
    Selection* selection = nullptr;
  };
  Generator<PassingRows> in_order();

 private:
  /// A task for one worker. Bitmaps are read for a whole segment, so with them a task is one; otherwise it is a block.
  struct Task {
    size_t segment = 0;
    uint32_t begin = 0;
    uint32_t end = 0;
    const Bitset* only = nullptr;
  };
  struct Worker;
  struct FilteredBlock;

  void add_tasks(const storage::SegmentRows& rows);
  Worker& worker(size_t number);
  bool run(const Task& task, size_t worker_number, const Visit& visit);
  std::vector<std::vector<FilteredBlock>> filter_tasks(size_t first, size_t count);
  void select_given_rows(const Task& task, size_t block, const Bitset* indexed, Selection& selection) const;

  const star::Star& star_;
  const index::RowSelector* selector_;
  QueryContext& context_;
  StarFilters filters_;
  std::vector<Task> tasks_;
  uint32_t longest_block_ = 0;
  std::vector<std::unique_ptr<Worker>> workers_;
};

}  // namespace coppice::exec
