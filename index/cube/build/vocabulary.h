#pragma once

#include <cstddef>
#include <map>
#include <utility>
#include <vector>

#include "common/vectors/vector.h"
#include "index/cube/build/ranking.h"
#include "index/cube/design/design.h"

namespace coppice::index::cube {

/// The members of one grain, as paths of level codes in ascending order. A member's number is its position.
struct Members {
  std::vector<Codes> paths;  ///< for each level of the grain, every member's code in that level's dictionary

  size_t size() const { return paths.front().size(); }
};

/// The dictionaries and members that give meaning to the keys of one run, while that run is being built. It is not
/// thread-safe.
class Vocabulary {
 public:
  /// `dictionaries` must have one dictionary for each level of the design.
  explicit Vocabulary(std::vector<Vector> dictionaries) : dictionaries_(std::move(dictionaries)) {}

  const Vector& dictionary(size_t level) const { return dictionaries_[level]; }

  /// Makes the distinct rows of `paths` the members of `grain`, and returns each row's member.
  Codes add_grain(LevelSet grain, const std::vector<Codes>& paths);

  /// Returns the members of `grain`. If it was never added, they are derived from a finer grain that was.
  const Members& members(LevelSet grain);

  /// Returns, for each member of `finer`, the member of `grain` that it belongs to.
  const Codes& ancestors(LevelSet finer, LevelSet grain);

 private:
  std::vector<Vector> dictionaries_;
  std::map<LevelSet, Members> members_;
  std::map<std::pair<LevelSet, LevelSet>, Codes> ancestors_;
};

}  // namespace coppice::index::cube
