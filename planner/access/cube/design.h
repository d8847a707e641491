#pragma once

#include <vector>

#include "index/cube/design/design.h"
#include "planner/binder/bound_statement.h"
#include "storage/catalog/snapshot.h"

namespace coppice::planner {

/// The design that a statement asks for, without a layout. Throws 42P17 for a repeated level or a measure that cannot
/// be rolled up, 22023 for a bad option, and 54000 for too many levels.
index::cube::Design design_of(const CreateCube& statement, const Star& star);

}  // namespace coppice::planner
