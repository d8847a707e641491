#pragma once

#include <memory>
#include <vector>

#include "index/cube/search/search.h"

namespace coppice::index::cube {

/// The stored cells of a cube that pass some filters. Each run is searched in its smallest node that has the levels
/// asked for, so the same cell may come from several runs.
class ForestSearch {
 public:
  /// `needed` must include the levels of the filters and the levels that will be read. Returns null if some run has no
  /// node with all of them.
  static std::shared_ptr<const ForestSearch> make(std::shared_ptr<const Forest> forest,
                                                  const std::vector<LevelFilter>& filters, LevelSet needed,
                                                  QueryContext& context);

  /// One for each run.
  const std::vector<Search>& searches() const { return searches_; }
  double estimated_cells() const;
  double estimated_descents() const;
  /// Returns true if no two of the cells have the same values in `levels`. It may return false when unsure.
  bool is_distinct_on(LevelSet levels) const { return searches_.size() == 1 && searches_[0].is_distinct_on(levels); }

  /// As Search::read, for each run in turn.
  Generator<Batch> read(LevelSet levels, const std::vector<size_t>& states, uint64_t& pages,
                        QueryContext& context) const;

 private:
  std::shared_ptr<const Forest> forest_;
  std::vector<Search> searches_;
};

}  // namespace coppice::index::cube
