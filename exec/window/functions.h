#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "exec/rows/projection.h"
#include "exec/window/frames.h"
#include "exec/window/sorted_rows.h"
#include "planner/plan/nodes.h"

// The window functions by family, one a file.
namespace coppice::exec {

/// Gives a call's values for any consecutive rows. Many threads may call it at once.
using WindowFunction = std::function<Vector(const WindowRows&)>;

/// row_number, rank, dense_rank, percent_rank, cume_dist and ntile. `layout` is that of the window's input.
WindowFunction make_ranking(const planner::WindowCall& call, Layout layout);

/// lag and lead. `values` has the first argument for all the sorted rows.
WindowFunction make_neighbour(const planner::WindowCall& call, Layout layout, Vector values);

/// first_value, last_value and nth_value.
WindowFunction make_frame_value(const planner::WindowCall& call, Layout layout, Vector values, Frames frames);

/// `inputs` has the accumulator_inputs for all the sorted rows.
WindowFunction make_frame_aggregate(const expression::AggregateCall& call, Batch inputs, Frames frames,
                                    const QueryContext& context);

}  // namespace coppice::exec
