#pragma once

#include <memory>
#include <string>
#include <vector>

#include "index/cube/search/forest_search.h"
#include "planner/access/access_path.h"
#include "planner/access/cube/cells.h"
#include "planner/access/cube/removed_rows.h"

namespace coppice::planner {

/// Plans how one cube answers one aggregate. The plan combines cells from up to four sources:
///
///     the forest + rows added since - rows deleted since + rows that the forest cannot tell apart
///
/// The last are the rows in partial periods at the edges of a time range, and the rows of cells whose minimum or
/// maximum may have been deleted.
class CubeAnswer {
 public:
  /// The cube, and what the request refers to, must outlive this object.
  CubeAnswer(const PathRequest& request, const storage::StructurePtr& cube);

  /// Returns whether the design has the levels and states that the request needs, regardless of what has been built.
  bool matches() { return match_joins() && match_aggregate() && match_conditions(); }
  /// Returns whether the cube can answer. If it cannot and the query is being explained, adds the reason to the notes.
  bool prepare();

  // These require that `prepare` returned true. The plan can be taken only once.
  double cost() const { return cost_; }
  PhysicalPlanPtr take_plan();

 private:
  /// Rows that are read from the table and aggregated into cells.
  struct TableRead {
    ScanNode scan;
    RowSign sign = RowSign::Added;
    std::string_view purpose;
  };

  bool is_ready();
  bool match_joins();
  bool match_conditions();
  bool cut_off_ragged_edges(size_t condition);
  void add_condition(const ExprPtr& over_levels);
  bool match_aggregate();
  bool account_for_changes();
  bool recompute_around(const RemovedRows& removed);
  cube::LevelSet needed_levels() const;
  bool needs_netting() const { return has_removed_rows_ || forest_->is_signed(); }
  bool choose_nodes();
  void add_costs();
  bool cells_are_groups() const;
  PhysicalPlanPtr plan_search() const;

  bool refuse_missing_level();

  template <typename Reason>
  bool refuse(Reason reason) {
    if (request_.planning.explaining) request_.notes.push_back("cube " + cube_->name + " " + reason());
    return false;
  }

  const PathRequest request_;
  const storage::StructurePtr& cube_;
  std::shared_ptr<const cube::Forest> forest_;
  CubeColumns columns_;

  Exprs covered_;  // the conditions on the rows that the forest answers for, over the star
  std::vector<cube::LevelFilter> filters_;
  Exprs residual_;  // conditions on cells that filters_ does not cover
  AggregateNode aggregate_;

  std::vector<MeasureUse> uses_;
  CellFields fields_;
  std::vector<TableRead> reads_;
  bool has_removed_rows_ = false;
  std::shared_ptr<const cube::ForestSearch> search_;
  double cost_ = 0;
};

}  // namespace coppice::planner
