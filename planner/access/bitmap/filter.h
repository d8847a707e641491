#pragma once

#include <optional>
#include <string>
#include <vector>

#include "index/bitmap/query/index.h"
#include "planner/access/access_path.h"

namespace coppice::planner {

/// How bitmaps evaluate one condition. The default filter selects every row, and leaves them all to be checked.
struct BitmapFilter {
  index::Formula possible = index::Formula::constant(true);    ///< every row that may meet the condition
  index::Formula candidates = index::Formula::constant(true);  ///< the possible rows that need a check
  double selectivity = 1;
  double candidate_fraction = 1;  ///< as a fraction of all rows; at most `selectivity`
  double time = 0;                ///< to evaluate both, in nanoseconds

  /// The formulas are valid only for segments that all these indexes cover, even if they read no bitmap.
  std::vector<index::IndexPtr> indexes;
  std::vector<std::string> lines;  ///< filled only for EXPLAIN

  bool is_exact() const { return candidates.is(false); }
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

  /// If `notes` is not null, adds a line to it for each index that cannot be used, with the reason.
  UsableIndexes(const Star& star, const PlanningContext& planning, std::vector<std::string>* notes);

  const std::vector<Key>& keys() const { return keys_; }

  /// Whether to include coarser filters, which read fewer bitmaps but select a superset of the rows.
  enum class Coarser : uint8_t { Excluded, Included };

  /// Returns the ways to filter by `condition`, the most promising first, or none if no index helps.
  std::vector<BitmapFilter> filters_for(const ExprPtr& condition, Coarser coarser) const;

 private:
  BitmapFilter filter_for_tree(const expression::Expr& tree) const;
  BitmapFilter filter_of(const Key& key, const ExprPtr& condition, index::Retrieval retrieval,
                         const index::BucketSet* candidates) const;

  std::vector<Key> keys_;
  double rows_ = 0;
  const QueryContext& context_;
  bool explaining_;
};

/// Appends those of `more` that are not yet in `indexes`.
void add_indexes(std::vector<index::IndexPtr>& indexes, const std::vector<index::IndexPtr>& more);

/// Returns the fraction of the table's rows that are in segments covered by all of `indexes`.
double covered_fraction(const std::vector<index::IndexPtr>& indexes, const storage::Table& table);

/// For EXPLAIN: how `formula` is evaluated on the first segment that is covered.
std::string describe_evaluation(const index::Formula& formula, bool is_counted,
                                const std::vector<index::IndexPtr>& indexes, const storage::Table& table);

}  // namespace coppice::planner
