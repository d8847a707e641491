#pragma once

#include <cstdint>

#include "common/runtime/query_context.h"
#include "expression/tree/expr.h"
#include "storage/catalog/snapshot.h"

namespace coppice::planner {

enum class Preference : uint8_t { Auto, Off, Prefer };

struct PathSettings {
  Preference cubes = Preference::Auto;
  Preference bitmaps = Preference::Auto;
};

/// The inputs and shared state for planning one statement.
struct PlanningContext {
  storage::SnapshotPtr snapshot;
  QueryContext& context;
  PathSettings settings;

  /// Whether to fill in PhysicalPlan::notes. Writing them would take longer than running a fast query.
  bool explaining = false;

  /// The optimiser's column keys start here, far above those of the binder, which start at 1.
  expression::ColumnKey next_key = expression::ColumnKey{1} << 24;

  expression::ColumnKey new_key() { return next_key++; }
};

}  // namespace coppice::planner
