#pragma once

#include <vector>

#include "common/runtime/query_context.h"
#include "planner/cost/cost_model.h"
#include "star/star.h"

namespace coppice::planner {

/// The cost of reading a star, with and without the help of bitmaps. Statistics are read on first use, so a query that
/// a cube plainly wins never pays for them. The star must outlive this object.
class StarCosts {
 public:
  /// `outputs` are the expressions computed for each row that passes.
  StarCosts(const star::Star& star, expression::Exprs outputs, QueryContext& context);

  /// The rows to be read, and the share of them that meets one of the star's conditions.
  double rows() const { return rows_; }
  double selectivity(size_t condition) const { return conditions()[condition].selectivity; }
  double matching_rows() const;

  double scan() const;

  /// The work left once bitmaps have picked the share `selected` of the rows. For each condition, `to_check` is the
  /// share of the picked rows on which it must still be evaluated: 0 where the bitmaps settle it, 1 where they say
  /// nothing.
  double after_bitmaps(double selected, const std::vector<double>& to_check) const;

 private:
  /// Nanoseconds a row: when all rows are visited in order, and when they are picked out one by one.
  struct RowCost {
    double streamed = 0;
    double gathered = 0;
  };
  struct Condition {
    double selectivity = 1;

    /// The scan applies a dimension's conditions as one, in the place of the first. So that has the share of the rows
    /// that meet them all, and the others have 1.
    double joint_selectivity = 1;
    bool is_merged = false;
    double unpruned = 1;  ///< the share of blocks that zone maps leave
    RowCost cost;
  };

  const std::vector<Condition>& conditions() const;
  RowCost row_cost(const expression::Exprs& exprs) const;
  double remaining_work(double share, const std::vector<double>& to_check, bool from_bitmaps) const;

  const star::Star& star_;
  expression::Exprs outputs_;
  QueryContext& context_;
  double rows_ = 0;
  mutable std::vector<Condition> conditions_;
};

}  // namespace coppice::planner
