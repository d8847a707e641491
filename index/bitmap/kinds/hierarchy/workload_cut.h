#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "index/bitmap/kinds/bucket_set.h"
#include "index/bitmap/kinds/hierarchy/tree.h"

namespace coppice::index {

struct WorkloadCut {
  std::vector<uint32_t> nodes;  ///< to be kept in memory
  double bytes = 0;             ///< their size
  double cost = 0;              ///< the bytes that the whole workload reads
  std::string algorithm;
};

/// Chooses the bitmaps to keep in memory for a set of queries (Nagarkar and Candan, sections 3.2 and 3.3). Under each
/// kept node a query reads the leaves that it takes or those that it leaves, whichever are smaller.
class WorkloadCuts {
 public:
  /// `sizes` has the bytes of each node. The tree and the queries outlive this object.
  WorkloadCuts(const Tree& tree, std::vector<double> sizes, std::span<const BucketSet> queries);

  /// With no limit, every bitmap is read once and then kept, so the result lists the leaves that are needed too.
  WorkloadCut hybrid_cut() const;

  /// Under a limit only the cut is kept, and leaves are read for each query. Nodes are taken greedily into `k`
  /// competing cuts; 1 gives the 1-cut algorithm.
  WorkloadCut k_cut(double limit, size_t k) const;

  /// Raises `k` until that gains nothing.
  WorkloadCut auto_stop_cut(double limit) const;

  /// The hybrid cut where it fits, and else auto_stop_cut.
  WorkloadCut best_cut(double limit) const;

  /// What the workload reads under a limit, with `nodes` kept. None of them is above another.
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
  std::vector<double> bytes_before_;  // of the leaves, by bucket
  std::vector<double> gains_;
  std::vector<Candidate> by_gain_;
  std::vector<Candidate> by_gain_a_byte_;
};

}  // namespace coppice::index
