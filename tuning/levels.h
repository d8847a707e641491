#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <vector>

#include "expression/tree/time_unit.h"
#include "planner/plan/logical_plan.h"
#include "tuning/workload.h"

namespace coppice::tuning {

/// Ascending numbers of levels.
using LevelList = std::vector<size_t>;

/// `date_trunc(unit, time)`.
ExprPtr calendar_level(expression::TimeUnit unit, const ExprPtr& time);

/// The expressions that could be levels of a cube on one table, and what its sample says of them: how many values they
/// have, alone and together, and which follow from which. A wrong guess makes a cube larger, and never wrong.
class Levels {
 public:
  Levels(double table_rows, QueryContext& context) : rows_(table_rows), context_(context) {}

  /// The number of `expr`, which is over `star`. Throws a class 22 error where it fails on a row of the sample.
  size_t add(const Star& star, const ExprPtr& expr);

  const ExprPtr& expr(size_t level) const { return levels_[level].expr; }
  double values(size_t level) const { return levels_[level].values; }

  /// About how many combinations of `levels` the table has.
  double cells(const LevelList& levels);

  /// The same for all the nodes of the full forest, less those that would have nearly a cell for each row.
  double forest_cells(const LevelList& levels);

  /// Chains from coarse to fine, such as region, nation, city.
  std::vector<LevelList> hierarchies(const LevelList& levels);

  /// The levels that a person would roll up to from `level`, or drill down to.
  LevelList neighbours(const Star& star, size_t level);

  bool is_worth_storing(double cells) const { return cells <= std::max(100'000.0, rows_ * 0.4); }

 private:
  struct Level {
    ExprPtr expr;
    ColumnKey source = 0;  ///< the fact column that decides it, or 0 where several do
    std::optional<expression::TimeUnit> period;
    Vector codes;  ///< of the sample's rows
    size_t sampled_values = 0;
    double values = 0;
  };

  bool decides(size_t fine, size_t coarse) const;
  double sampled_combinations(const LevelList& levels);
  double independent_cells(const LevelList& levels);

  double rows_;
  QueryContext& context_;
  std::vector<Level> levels_;
  std::map<LevelList, double> combinations_;
};

void insert_level(LevelList& levels, size_t level);

}  // namespace coppice::tuning
