#include "index/bitmap/kinds/hierarchy/tree_layout.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "index/bitmap/codecs/costs.h"

namespace coppice::index {
namespace {

/// Converts a cut to a formula, and classifies the cut by those of its terms that have rows.
class CutTranslator {
 public:
  explicit CutTranslator(const BitmapStatistics& statistics) : statistics_(statistics) {}

  Formula union_of(const std::vector<CutTerm>& terms, bool is_outermost) {
    Formula all;
    for (const CutTerm& term : terms) {
      Formula whole = term.node == 0 ? Formula::constant(true) : statistics_.read(Tree::bitmap_of(term.node));
      Formula excluded = union_of(term.minus, false);
      if (is_outermost && !whole.is(false)) (excluded.is(false) ? includes_ : excludes_) = true;
      all |= std::move(whole) & ~std::move(excluded);
    }
    return all;
  }

  std::string_view name() const { return !excludes_ ? "inclusive cut" : includes_ ? "hybrid cut" : "exclusive cut"; }

 private:
  const BitmapStatistics& statistics_;
  bool includes_ = false;
  bool excludes_ = false;
};

}  // namespace

void TreeLayout::build(std::span<const uint32_t> bucket_of_row, const BitmapConsumer& consume) const {
  TrackedVector<uint32_t> group_of_row(bucket_of_row.size());
  const uint32_t buckets = tree_.leaf_count();
  for (uint32_t begin = 1, end = tree_[0].child_end; begin < end;) {
    std::vector<uint32_t> group_of_bucket(buckets + 1, deleted_bucket);
    uint32_t next_end = end;
    for (uint32_t node = begin; node < end; ++node) {
      std::fill(&group_of_bucket[tree_[node].first_bucket], &group_of_bucket[tree_[node].last_bucket + 1],
                node - begin);
      next_end = std::max(next_end, tree_[node].child_end);
    }
    for (size_t row = 0; row < bucket_of_row.size(); ++row)
      group_of_row[row] = group_of_bucket[std::min(bucket_of_row[row], buckets)];
    partition_rows(group_of_row, end - begin, consume);
    begin = std::exchange(end, next_end);
  }
}

Retrieval TreeLayout::retrieve(const BucketSet& buckets, const BitmapStatistics& statistics) const {
  Cut cut;
  if (cut_kind_ != CutKind::Exclusive && buckets.size() == 1 && buckets[0].first == buckets[0].last) {
    cut.terms.push_back({tree_.leaf_of(buckets[0].first)});
  } else {
    cut = select_cut(tree_, buckets, cut_kind_, [&](uint32_t node) {
      const uint32_t bitmap = Tree::bitmap_of(node);
      const bool is_cached = statistics.is_cached(bitmap);
      return NodeCost{statistics.time(bitmap) + (is_cached ? 0 : bitmap_cost::uncached_byte * statistics.bytes(bitmap)),
                      is_cached};
    });
  }
  CutTranslator translator(statistics);
  return {translator.union_of(cut.terms, true), statistics.selectivity_of(buckets), translator.name()};
}

std::string TreeLayout::describe() const {
  const uint32_t inner = tree_.size() - 1 - tree_.leaf_count();
  return inner == 0 ? "a bitmap each" : fmt::format("under {} inner nodes", inner);
}

std::string TreeLayout::name_of_bitmap(uint32_t bitmap, const BucketLabel& label) const {
  const Tree::Node& node = tree_[bitmap + 1];
  return label({node.first_bucket, node.last_bucket});
}

void TreeLayout::write(ByteWriter& out) const {
  out.fixed(cut_kind_);
  out.count(tree_.levels().size());
  for (const std::vector<uint32_t>& level : tree_.levels()) {
    out.count(level.size());
    for (const uint32_t start : level) out.count(start);
  }
}

std::shared_ptr<const Layout> TreeLayout::read(ByteReader& in, uint32_t buckets) {
  const auto cut_kind = in.fixed<CutKind>();
  bool is_valid = cut_kind <= CutKind::Leaves && buckets <= max_listed_buckets;
  Tree::Levels levels;
  for (uint64_t count = in.count(); count > 0; --count) {
    std::vector<uint32_t>& level = levels.emplace_back();
    for (uint64_t starts = in.count(); starts > 0; --starts) level.push_back(in.count());
    is_valid &= std::ranges::adjacent_find(level, std::greater_equal()) == level.end();
  }
  if (!is_valid) throw Error(sqlstate::data_corrupted, "an index has a malformed hierarchy");
  return std::make_shared<TreeLayout>(Tree(buckets, std::move(levels)), cut_kind);
}

}  // namespace coppice::index
