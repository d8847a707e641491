#pragma once

#include <vector>

#include "common/runtime/query_context.h"
#include "planner/cost/cost_model.h"
#include "star/star.h"

namespace coppice::planner {

/// Estimates the cost of reading a star, with and without bitmaps. Statistics are read on first use, so a query that a
/// cheap cube answers never pays for them. The star must outlive this object.
class StarCosts {
 public:
  /// `outputs` are the expressions computed for each row that passes.
  StarCosts(const star::Star& star, expression::Exprs outputs, QueryContext& context);

  /// The number of rows to read, and the fraction of them that meets one of the star's conditions.
  double rows() const { return rows_; }
  double selectivity(size_t condition) const { return conditions()[condition].selectivity; }
  double matching_rows() const;

  double scan() const;

  /// Returns the cost that remains after bitmaps have selected the fraction `selected` of the rows. For each condition,
  /// `to_check` is the fraction of the selected rows on which it must still be evaluated: 0 if the bitmaps answer it
  /// exactly, and 1 if they do not help.
  double after_bitmaps(double selected, const std::vector<double>& to_check) const;

 private:
  /// Nanoseconds per row, for sequential access and for random access.
  struct RowCost {
    double streamed = 0;
    double gathered = 0;
  };
  struct Condition {
    double selectivity = 1;

    /// The scan applies all of a dimension's conditions as one filter, at the position of the first. So for the first
    /// this is their combined selectivity, and for the others it is 1.
    double joint_selectivity = 1;
    bool is_merged = false;
    double unpruned = 1;  ///< the fraction of blocks that zone maps do not skip
    RowCost cost;
  };

  const std::vector<Condition>& conditions() const;
  RowCost row_cost(const expression::Exprs& exprs) const;
  double remaining_work(double selected, const std::vector<double>& to_check, bool from_bitmaps) const;

  const star::Star& star_;
  expression::Exprs outputs_;
  QueryContext& context_;
  double rows_ = 0;
  mutable std::vector<Condition> conditions_;
};

}  // namespace coppice::planner
