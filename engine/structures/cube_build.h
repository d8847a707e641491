#pragma once

#include <vector>

#include "common/runtime/query_context.h"
#include "index/cube/build/cells.h"
#include "index/cube/runs/run.h"
#include "planner/access/cube/cells.h"
#include "storage/write/structure_build.h"

namespace coppice::engine {

/// Builds the next version of one cube from the snapshot of a StructureBuild. Call exactly one method, once. Each
/// returns the structure to commit.
///
/// The methods throw `invalid_object_definition` if a join key is not unique, a data exception (SQLSTATE class 22) if a
/// level or a measure fails on some row, and `configuration_limit_exceeded` if the cube cannot fit in max_size.
class CubeBuild {
 public:
  CubeBuild(storage::Store& store, const storage::StructureBuild& build, storage::Structure cube,
            index::cube::Design design, QueryContext& context);

  /// Plans a new layout, and builds the forest from all rows.
  storage::Structure from_all_rows();

  /// Adds a run for the changes, and merges runs of similar size. If rows were removed, every state must be
  /// subtractable.
  storage::Structure with_changes(const storage::Changes& changes);

  /// Returns a cube that has no cells, and records `reason` for that.
  storage::Structure suspended(std::string reason);

 private:
  using RowList = std::vector<storage::SegmentRows>;

  uint64_t cells_at_once() const;
  double estimated_cells() const;
  uint64_t rows_at_once(uint64_t rows) const;
  expression::Exprs slices_by_value() const;
  index::cube::FinestCells collect(RowList rows, planner::RowSign sign) const;
  void plan_layout(index::cube::FinestCells& cells, const RowList& rows);
  void add_runs(const RowList& rows, planner::RowSign sign, uint64_t limit);
  void merge_from(size_t first);
  void keep_max_size();
  storage::Structure finish();

  storage::Store& store_;
  const storage::StructureBuild& build_;
  star::Star star_;
  storage::Structure cube_;
  index::cube::Design design_;
  QueryContext& context_;
  std::vector<index::cube::Run> runs_;
};

}  // namespace coppice::engine
