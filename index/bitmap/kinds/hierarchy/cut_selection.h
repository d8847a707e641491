#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "index/bitmap/kinds/bucket_set.h"
#include "index/bitmap/kinds/hierarchy/tree.h"

// The cheapest nodes to read for one query (Nagarkar and Candan, section 3.1). A node that the query takes in part is
// put together from what it takes (inclusive), or read whole less what it leaves (exclusive). The paper subtracts only
// leaves; here what is subtracted is chosen in the same way again, which is never worse.
namespace coppice::index {

/// These numbers are stored in files: add to the end only.
enum class CutKind : uint8_t { Hybrid, Inclusive, Exclusive, Leaves };

struct NodeCost {
  double cost = 0;
  bool beats_children = false;  ///< known to cost no more than they do together, which spares looking at them
};

/// The rows of `node`, less those of each of `minus`.
struct CutTerm {
  uint32_t node = 0;
  std::vector<CutTerm> minus;
};

struct Cut {
  std::vector<CutTerm> terms;  ///< their union is the answer
  double cost = 0;
};

/// `cost_of` is not asked about the root, which is free.
Cut select_cut(const Tree& tree, const BucketSet& buckets, CutKind kind,
               const std::function<NodeCost(uint32_t)>& cost_of);

}  // namespace coppice::index
