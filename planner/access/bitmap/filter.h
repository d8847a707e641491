#pragma once

#include <optional>
#include <string>
#include <vector>

#include "index/bitmap/query/index.h"
#include "planner/access/access_path.h"

namespace coppice::planner {

/// What bitmaps can say of one condition. By default, nothing.
struct BitmapFilter {
  index::Formula possible = index::Formula::constant(true);  ///< every row that can meet it
  index::Formula doubtful = index::Formula::constant(true);  ///< a possible row outside these surely does
  double possible_share = 1;
  double doubtful_share = 1;  ///< of all rows; at most possible_share
  double time = 0;            ///< to evaluate both, in nanoseconds

  /// The formulas hold only for segments that all of these cover, even where they read no bitmap.
  std::vector<index::IndexPtr> indexes;
  std::vector<std::string> lines;  ///< where the context is explaining

  bool is_exact() const { return doubtful.is(false); }
};

/// The indexes that can serve one read of a star.
class UsableIndexes {
 public:
  /// One key of an index.
  struct Key {
    index::IndexPtr index;
    const index::BitmapStatistics* statistics = nullptr;
    size_t level = 0;

    const index::Design& design() const { return statistics->design(); }
    const expression::Expr& expr() const { return *design().keys[level]; }
  };

  /// Tells `notes`, where it is not null, why the others cannot.
  UsableIndexes(const Star& star, const PlanningContext& planning, std::vector<std::string>* notes);

  const std::vector<Key>& keys() const { return keys_; }

  /// The ways to filter by `condition`, the likeliest best first. None where no index helps. Coarser filters pick more
  /// rows than they need to.
  enum class Coarser : uint8_t { Excluded, Included };
  std::vector<BitmapFilter> filters_for(const ExprPtr& condition, Coarser coarser) const;

 private:
  BitmapFilter filter_for_tree(const expression::Expr& tree) const;
  BitmapFilter filter_of(const Key& key, const ExprPtr& condition, index::Retrieval retrieval,
                         const index::BucketSet* doubtful) const;

  std::vector<Key> keys_;
  double rows_ = 0;
  const QueryContext& context_;
  bool explaining_;
};

/// Adds those of `more` that are not there yet.
void add_indexes(std::vector<index::IndexPtr>& indexes, const std::vector<index::IndexPtr>& more);

/// The share of the table's rows that are in segments which all of `indexes` cover.
double covered_share(const std::vector<index::IndexPtr>& indexes, const storage::Table& table);

/// For EXPLAIN: how `formula` is evaluated on the first segment that is covered.
std::string describe_evaluation(const index::Formula& formula, bool is_counted,
                                const std::vector<index::IndexPtr>& indexes, const storage::Table& table);

}  // namespace coppice::planner
