#pragma once

#include <vector>

#include "common/runtime/query_context.h"
#include "index/cube/build/cells.h"
#include "index/cube/runs/run.h"
#include "planner/access/cube/cells.h"
#include "storage/write/structure_build.h"

namespace coppice::engine {

/// Makes the next version of one cube from the snapshot of a build. Call one of its methods, once; each returns the
/// structure to commit.
///
/// They throw 42P17 where a join's key is not unique, a class 22 error where a level or a measure fails on some row,
/// and 53400 where max_size cannot be kept.
class CubeBuild {
 public:
  CubeBuild(storage::Store& store, const storage::StructureBuild& build, storage::Structure cube,
            index::cube::Design design, QueryContext& context);

  /// Plans the forest anew, and builds it from all the rows.
  storage::Structure from_all_rows();

  /// Adds a run for the changes, and merges runs of like size. With removed rows, all the states must subtract.
  storage::Structure with_changes(const storage::Changes& changes);

  /// A cube without cells, which says why it has none.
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
