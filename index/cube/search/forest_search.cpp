#include "index/cube/search/forest_search.h"

namespace coppice::index::cube {

std::shared_ptr<const ForestSearch> ForestSearch::make(std::shared_ptr<const Forest> forest,
                                                       const std::vector<LevelFilter>& filters, LevelSet needed,
                                                       QueryContext& context) {
  auto search = std::make_shared<ForestSearch>();
  search->forest_ = std::move(forest);
  for (const Run& run : search->forest_->runs) {
    const StoredNode* node = run.smallest_node_with(needed);
    if (!node) return nullptr;
    search->searches_.emplace_back(run, *node, filters, context);
  }
  return search;
}

double ForestSearch::estimated_cells() const {
  double cells = 0;
  for (const Search& search : searches_) cells += search.estimated_cells();
  return cells;
}

double ForestSearch::estimated_descents() const {
  double descents = 0;
  for (const Search& search : searches_) descents += search.estimated_descents();
  return descents;
}

Generator<Batch> ForestSearch::read(LevelSet levels, const std::vector<size_t>& states, uint64_t& pages,
                                    QueryContext& context) const {
  for (const Search& search : searches_) {
    for (Batch& cells : search.read(levels, states, pages, context)) co_yield std::move(cells);
  }
}

}  // namespace coppice::index::cube
