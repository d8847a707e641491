#include "index/cube/build/vocabulary.h"

#include "common/runtime/error.h"

namespace coppice::index::cube {

Codes Vocabulary::add_grain(LevelSet grain, const std::vector<Codes>& paths) {
  std::vector<KeyColumn> columns;
  for (const size_t level : levels_in(grain)) {
    columns.push_back({paths[position_in(grain, level)].data(), dictionaries_[level].size()});
  }
  Ranking ranking = rank_rows(columns, paths.front().size());
  Members members;
  for (const Codes& codes : paths) members.paths.push_back(gather(codes, ranking.examples));
  members_.emplace(grain, std::move(members));
  return std::move(ranking.ranks);
}

const Members& Vocabulary::members(LevelSet grain) {
  if (const auto known = members_.find(grain); known != members_.end()) return known->second;
  for (const auto& [finer, unused] : members_) {
    if (!includes(finer, grain)) continue;
    ancestors(finer, grain);
    return members_.at(grain);
  }
  throw Bug("a cube has no members to derive a grain from");
}

const Codes& Vocabulary::ancestors(LevelSet finer, LevelSet grain) {
  if (const auto known = ancestors_.find({finer, grain}); known != ancestors_.end()) return known->second;
  const Members& descendants = members(finer);
  std::vector<Codes> paths;
  for (const size_t level : levels_in(grain)) paths.push_back(descendants.paths[position_in(finer, level)]);
  // Every member has a descendant, so any finer grain yields the same members.
  return ancestors_[{finer, grain}] = add_grain(grain, paths);
}

}  // namespace coppice::index::cube
