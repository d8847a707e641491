#pragma once

#include <cstddef>
#include <vector>

#include "index/cube/design/design.h"
#include "planner/access/cube/calendar.h"
#include "planner/context.h"
#include "planner/plan/logical_plan.h"

namespace coppice::planner {

namespace cube = index::cube;

/// Some of a cube's levels and states. As columns, the levels come first.
struct CellFields {
  cube::LevelSet levels = 0;
  std::vector<size_t> states;  ///< ascending

  static CellFields all_of(const cube::Design& design);
};

/// The columns through which one plan reads a cube's cells, and the translation of a star's expressions into them.
/// Every plan node that yields cells uses these column keys.
class CubeColumns {
 public:
  /// The cube must have every look-up of `star`. The design and the star must outlive this object.
  CubeColumns(const cube::Design& design, const Star& star, PlanningContext& planning);

  const cube::Design& design() const { return design_; }
  const std::vector<CalendarLevel>& calendar() const { return calendar_; }

  ExprPtr level(size_t position) const;
  ExprPtr state(size_t position) const;
  Exprs columns(const CellFields& fields) const;

  /// Adds to `fields` the levels and states that `expr` reads.
  void add_fields(const ExprPtr& expr, CellFields& fields) const;
  cube::LevelSet levels_of(const ExprPtr& expr) const;

  /// Rewrites `expr` to read only the levels. Returns null if that is not possible.
  ExprPtr over_levels(const ExprPtr& expr) const;

  /// After over_levels returned null, this is the subexpression that no level provides.
  const ExprPtr& missing_level() const { return missing_level_; }

 private:
  ExprPtr from_one_level(const ExprPtr& expr) const;
  ExprPtr from_join(const expression::Expr& expr) const;
  ExprPtr stored_level(const expression::Expr& expr) const;
  ExprPtr level_for_missing_row(const Dimension& dimension) const;
  ExprPtr from_calendar(const ExprPtr& expr) const;

  const cube::Design& design_;
  const Star& star_;
  std::vector<CalendarLevel> calendar_;
  ColumnKey first_key_;
  bool named_;
  mutable Exprs columns_;  // made on first use
  mutable ExprPtr missing_level_;
};

}  // namespace coppice::planner
