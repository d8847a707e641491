#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "planner/access/cube/measures.h"
#include "planner/plan/physical_plan.h"

// Plans that yield cells, as `columns.columns(fields)`. Builds store them, and queries add them to the stored ones.
namespace coppice::planner {

enum class RowSign : uint8_t {
  Added,
  Removed,  ///< counts and sums are negated, and any state that does not subtract is NULL
};

/// The cells that the rows of `scan` make. Without a level there is always one, which may have no row. A measure
/// with `uses` is computed only on the rows where one of them would compute it.
PhysicalPlanPtr cells_of_rows(ScanNode scan, RowSign sign, const CubeColumns& columns, const CellFields& fields,
                              PlanningContext& planning, std::span<const MeasureUse> uses = {});

/// The cells of all the `parts`.
PhysicalPlanPtr all_cells(std::vector<PhysicalPlanPtr> parts, const CubeColumns& columns, const CellFields& fields);

/// Passes on the cells that have rows. `fields` has the Rows state.
PhysicalPlanPtr occupied_cells(PhysicalPlanPtr cells, const CubeColumns& columns);

/// Adds up cells with the same levels, so that removed rows cancel the stored ones and leave no trace. `fields` has the
/// Rows state and the Count of each Sum, and its other states subtract or are extremes.
PhysicalPlanPtr net_cells(PhysicalPlanPtr cells, const CubeColumns& columns, const CellFields& fields,
                          PlanningContext& planning);

}  // namespace coppice::planner
