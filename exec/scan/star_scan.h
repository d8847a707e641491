#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "exec/scan/filter_chain.h"

namespace coppice::exec {

/// Finds the rows of a star that meet its conditions, by bitmaps where it has a selector, a block at a time.
class StarScan {
 public:
  /// Gets each block in which some row passes. Returns false when it wants no more.
  using Visit = std::function<bool(size_t worker, star::BlockReader& reader, Selection& selection)>;

  StarScan(const star::Star& star, QueryContext& context);
  ~StarScan();

  /// Calls `visit` from several threads, in any order.
  void in_parallel(const Visit& visit);

  /// Calls `visit` on this thread, in load order. Other threads filter ahead of it.
  void in_order(const Visit& visit);

 private:
  /// A task for one worker. Bitmaps are read for a whole segment, so with them a task is one; otherwise it is a block.
  struct Task {
    size_t segment = 0;
    uint32_t begin = 0;
    uint32_t end = 0;
    const Bitset* only = nullptr;
  };
  struct Worker;

  void add_tasks(const storage::SegmentRows& rows);
  Worker& worker(size_t number);
  bool run(const Task& task, size_t worker_number, const Visit& visit);
  void select_given_rows(const Task& task, size_t block, const Bitset* indexed, Selection& selection) const;

  const star::Star& star_;
  QueryContext& context_;
  StarFilters filters_;
  std::vector<Task> tasks_;
  uint32_t longest_block_ = 0;
  std::vector<std::unique_ptr<Worker>> workers_;
};

}  // namespace coppice::exec
