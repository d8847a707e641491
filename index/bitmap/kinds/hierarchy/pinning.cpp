#include "index/bitmap/kinds/hierarchy/pinning.h"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>

#include "index/bitmap/kinds/hierarchy/tree_layout.h"
#include "index/bitmap/kinds/hierarchy/workload_cut.h"
#include "index/bitmap/query/index.h"

namespace coppice::index {
namespace {

constexpr size_t queries_considered = 256;
constexpr uint64_t max_queries_between_revisions = 32;
constexpr size_t max_nodes_named = 12;

/// Kept with one version of an index, so a version with new files starts with no pins.
struct Pins {
  std::mutex mutex;  // guards `shown`; only the revising thread uses the rest
  PinnedBitmaps shown;
  std::vector<uint32_t> parts;
  uint64_t recorded = 0;
  double limit = 0;

  size_t bytes() const { return parts.size() * sizeof(uint32_t); }
};

Pins& pins_of(const storage::Structure& index) {
  return const_cast<Pins&>(*index.pins.get<Pins>(0, [] { return std::make_shared<Pins>(); }));
}

bool is_hierarchy(const Design& design) {
  return design.kind == IndexKind::Hierarchy;
}

WorkloadCut choose_cut(const BitmapStatistics& statistics, const RecentConditions& recent, double limit) {
  const Design& design = statistics.design();
  std::vector<BucketSet> queries;
  for (size_t level = 0; level < design.keys.size(); ++level) {
    for (const ValueSet& set : recent.demand_for(*design.keys[level], queries_considered).sets)
      queries.push_back(design.match(level, set).possible);
  }
  if (queries.empty()) return {};
  const Tree& tree = static_cast<const TreeLayout&>(*design.layout).tree();
  std::vector<double> sizes(tree.size());
  for (uint32_t node = 1; node < tree.size(); ++node) sizes[node] = statistics.bytes(Tree::bitmap_of(node));
  WorkloadCut cut = WorkloadCuts(tree, std::move(sizes), queries).best_cut(limit);
  std::ranges::sort(cut.nodes);
  return cut;
}

std::string describe(const WorkloadCut& cut, const Design& design) {
  std::string text = cut.algorithm + ":";
  for (size_t i = 0; i < std::min(cut.nodes.size(), max_nodes_named); ++i)
    text += (i == 0 ? " " : ", ") + design.name_of_bitmap(Tree::bitmap_of(cut.nodes[i]));
  if (cut.nodes.size() > max_nodes_named) text += fmt::format(" and {} more", cut.nodes.size() - max_nodes_named);
  return text;
}

void pin(const Index& index, const std::vector<uint32_t>& parts, QueryContext& context) {
  for (const auto& [segment, stored] : index.files()) {
    context.check();
    stored.file->unpin_all();
    for (const uint32_t part : parts) {
      if (stored.summary->bitmaps[part].ones == 0) continue;
      stored.file->set_pinned(part, true);
      if (!stored.file->is_cached(part)) stored.load(part, context);
    }
  }
}

}  // namespace

size_t hierarchy_count(const storage::Structure& index) {
  return std::ranges::count_if(Index::of(index)->design().designs, is_hierarchy);
}

void revise_pinned_cuts(const storage::Structure& index, const RecentConditions& recent, double limit,
                        QueryContext& context) {
  Pins& pins = pins_of(index);
  const uint64_t recorded = recent.added();
  const uint64_t due = pins.recorded + std::clamp<uint64_t>(pins.recorded / 4, 1, max_queries_between_revisions);
  if (recorded >= pins.recorded && recorded < due && limit == pins.limit) return;
  const IndexPtr stored = Index::of(index);
  PinnedBitmaps shown;
  std::vector<uint32_t> parts;
  for (const BitmapStatistics& statistics : stored->statistics()) {
    const WorkloadCut cut = is_hierarchy(statistics.design()) ? choose_cut(statistics, recent, limit) : WorkloadCut{};
    if (cut.nodes.empty()) continue;
    for (const uint32_t node : cut.nodes) parts.push_back(statistics.part_of(Tree::bitmap_of(node)));
    shown.description += (shown.description.empty() ? "" : "; ") + describe(cut, statistics.design());
    shown.bytes += static_cast<uint64_t>(cut.bytes);
  }
  shown.bitmaps = parts.size() * stored->files().size();
  if (parts != pins.parts || pins.limit == 0) pin(*stored, parts, context);
  pins.parts = std::move(parts);
  pins.recorded = recorded;
  pins.limit = limit;
  const std::lock_guard lock(pins.mutex);
  pins.shown = std::move(shown);
}

PinnedBitmaps pinned_bitmaps(const storage::Structure& index) {
  Pins& pins = pins_of(index);
  const std::lock_guard lock(pins.mutex);
  return pins.shown;
}

}  // namespace coppice::index
