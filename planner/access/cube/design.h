#pragma once

#include <vector>

#include "index/cube/design/design.h"
#include "planner/binder/bound_statement.h"
#include "storage/catalog/snapshot.h"

namespace coppice::planner {

/// Returns the design that a statement asks for, without a layout. Throws `invalid_object_definition` for a repeated
/// level or a measure that cannot be rolled up, `invalid_parameter_value` for an invalid option, and
/// `program_limit_exceeded` for too many levels.
index::cube::Design design_of(const CreateCube& statement, const Star& star);

}  // namespace coppice::planner
