#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "index/bitmap/kinds/bucket_set.h"
#include "index/bitmap/kinds/hierarchy/tree.h"

namespace coppice::index {

struct WorkloadCut {
  std::vector<uint32_t> nodes;  ///< the nodes to keep in memory
  double bytes = 0;             ///< their total size
  double cost = 0;              ///< the bytes that the whole workload reads
  std::string algorithm;
};

/// Chooses which bitmaps to keep in memory for a set of queries (Nagarkar and Candan, sections 3.2 and 3.3). Below each
/// kept node, a query reads either its selected or its unselected leaves, whichever are smaller.
class WorkloadCuts {
 public:
  /// `sizes` has the size of each node's bitmap in bytes. The tree and the queries must outlive this object.
  WorkloadCuts(const Tree& tree, std::vector<double> sizes, std::span<const BucketSet> queries);

  /// The cut for unlimited memory. Every bitmap is read once and then kept, so the result also lists the leaves that
  /// are needed.
  WorkloadCut hybrid_cut() const;

  /// The cut for limited memory. Only the cut is kept, and leaves are read again for each query. Nodes are added
  /// greedily to `k` competing cuts, so a `k` of 1 is the 1-cut algorithm.
  WorkloadCut k_cut(double limit, size_t k) const;

  /// Runs k_cut with a growing `k` until the result stops improving.
  WorkloadCut auto_stop_cut(double limit) const;

  /// Returns the hybrid cut if it fits the limit, and auto_stop_cut otherwise.
  WorkloadCut best_cut(double limit) const;

  /// Returns the bytes that the workload reads if only `nodes` are kept. None of them may be an ancestor of another.
  double cost_with(std::span<const uint32_t> nodes) const;

 private:
  struct Candidate {
    uint32_t node;
    double gain;
  };

  double leaf_bytes(int64_t first, int64_t last) const { return bytes_before_[last + 1] - bytes_before_[first]; }
  double selected_bytes(uint32_t node, const BucketSet& query) const;
  double gain_of(uint32_t node) const;
  WorkloadCut read_through(uint32_t node) const;
  WorkloadCut hybrid_cut_below(uint32_t node) const;
  std::vector<bool> cut_at_price(double price, double& bytes) const;
  std::vector<Candidate> order_by_price(double limit) const;
  WorkloadCut greedy_cut(std::span<const Candidate> order, double limit, size_t k) const;

  const Tree& tree_;
  std::vector<double> sizes_;
  std::span<const BucketSet> queries_;
  std::vector<double> bytes_before_;  // prefix sums of the leaves' sizes, by bucket
  std::vector<double> gains_;
  std::vector<Candidate> by_gain_;
  std::vector<Candidate> by_gain_per_byte_;
};

}  // namespace coppice::index
