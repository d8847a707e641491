#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "planner/access/cube/measures.h"
#include "planner/plan/physical_plan.h"

// Plans that yield cells, with the columns `columns.columns(fields)`. A build stores these cells, and a query combines
// them with the stored ones.
namespace coppice::planner {

enum class RowSign : uint8_t {
  Added,
  Removed,  ///< counts and sums are negated, and states that are not subtractable are NULL
};

/// Aggregates the rows of `scan` into cells. If there are no levels there is always one cell, even for no rows. A
/// measure that has `uses` is computed only on the rows where at least one of them would compute it.
PhysicalPlanPtr cells_of_rows(ScanNode scan, RowSign sign, const CubeColumns& columns, const CellFields& fields,
                              PlanningContext& planning, std::span<const MeasureUse> uses = {});

/// Concatenates the cells of all the `parts`.
PhysicalPlanPtr all_cells(std::vector<PhysicalPlanPtr> parts, const CubeColumns& columns, const CellFields& fields);

/// Keeps only the cells that have rows. The cells must include the count(*) state.
PhysicalPlanPtr occupied_cells(PhysicalPlanPtr cells, const CubeColumns& columns);

/// Combines cells that have the same level values, so that removed rows cancel the stored ones completely. `fields`
/// must include count(*) and the count of each sum. Its other states must be subtractable, minima or maxima.
PhysicalPlanPtr net_cells(PhysicalPlanPtr cells, const CubeColumns& columns, const CellFields& fields,
                          PlanningContext& planning);

}  // namespace coppice::planner
