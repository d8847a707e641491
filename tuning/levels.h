#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <vector>

#include "expression/tree/time_unit.h"
#include "planner/plan/logical_plan.h"
#include "tuning/workload.h"

namespace coppice::tuning {

/// Level numbers, in ascending order.
using LevelList = std::vector<size_t>;

/// Returns the expression `date_trunc(unit, time)`.
ExprPtr calendar_level(expression::TimeUnit unit, const ExprPtr& time);

/// The candidate levels for cubes on one table, with statistics from its sample: their distinct counts, alone and
/// combined, and the functional dependencies between them. A bad estimate can make a cube larger, but never incorrect.
class Levels {
 public:
  Levels(double table_rows, QueryContext& context) : rows_(table_rows), context_(context) {}

  /// Returns the level number of `expr`, which is over `star`, adding it if it is new. Throws a data exception
  /// (SQLSTATE class 22) if it fails on a row of the sample.
  size_t add(const Star& star, const ExprPtr& expr);

  const ExprPtr& expr(size_t level) const { return levels_[level].expr; }
  double values(size_t level) const { return levels_[level].values; }

  /// Estimates the number of distinct combinations of `levels` in the table.
  double cells(const LevelList& levels);

  /// Estimates the cells in all nodes of the full forest, except nodes that would have nearly one cell per row.
  double forest_cells(const LevelList& levels);

  /// Arranges `levels` into chains from coarse to fine, such as region, nation, city.
  std::vector<LevelList> hierarchies(const LevelList& levels);

  /// Returns the levels that a user is likely to roll up or drill down to from `level`.
  LevelList neighbours(const Star& star, size_t level);

  bool is_worth_storing(double cells) const { return cells <= std::max(100'000.0, rows_ * 0.4); }

 private:
  struct Level {
    ExprPtr expr;
    ColumnKey source = 0;  ///< the fact column that determines it, or 0 if it depends on several
    std::optional<expression::TimeUnit> period;
    Vector codes;  ///< one for each row of the sample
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
