#pragma once

#include <memory>

#include "index/bitmap/kinds/hierarchy/cut_selection.h"
#include "index/bitmap/kinds/hierarchy/tree.h"
#include "index/bitmap/kinds/layout.h"

namespace coppice::index {

/// Keeps one bitmap for each node of a tree. Equality and binned indexes are trees with no level between the root and
/// the leaves.
class TreeLayout final : public Layout {
 public:
  explicit TreeLayout(Tree tree, CutKind cut_kind = CutKind::Hybrid) : tree_(std::move(tree)), cut_kind_(cut_kind) {}

  static std::shared_ptr<const Layout> read(ByteReader& in, uint32_t buckets);

  const Tree& tree() const { return tree_; }

  uint32_t bitmap_count() const override { return tree_.size() - 1; }
  void build(std::span<const uint32_t> bucket_of_row, const BitmapConsumer& consume) const override;
  Retrieval retrieve(const BucketSet& buckets, const BitmapStatistics& statistics) const override;
  std::string describe() const override;
  std::string name_of_bitmap(uint32_t bitmap, const BucketLabel& label) const override;
  void write(ByteWriter& out) const override;

 private:
  Tree tree_;
  CutKind cut_kind_;
};

}  // namespace coppice::index
