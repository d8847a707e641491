#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "index/bitmap/kinds/bucket_set.h"
#include "index/bitmap/kinds/hierarchy/tree.h"

// Chooses the cheapest nodes to read for one query (Nagarkar and Candan, section 3.1). If the query selects part of a
// node, the result is either the union of the selected descendants (inclusive), or the node minus the unselected ones
// (exclusive). The paper subtracts only leaves. Here the part to subtract is chosen recursively in the same way, which
// is never worse.
namespace coppice::index {

/// These numbers are stored in files, so add new ones only at the end.
enum class CutKind : uint8_t { Hybrid, Inclusive, Exclusive, Leaves };

struct NodeCost {
  double cost = 0;
  /// True if the node is known to cost no more than its children together, so that they need not be visited.
  bool beats_children = false;
};

/// The rows of `node`, minus the rows of each term in `minus`.
struct CutTerm {
  uint32_t node = 0;
  std::vector<CutTerm> minus;
};

struct Cut {
  std::vector<CutTerm> terms;  ///< their union is the answer
  double cost = 0;
};

/// `cost_of` is never called for the root, which has no bitmap and costs nothing.
Cut select_cut(const Tree& tree, const BucketSet& buckets, CutKind kind,
               const std::function<NodeCost(uint32_t)>& cost_of);

}  // namespace coppice::index
