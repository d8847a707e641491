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

/// What planning one statement needs.
struct PlanningContext {
  storage::SnapshotPtr snapshot;
  QueryContext& context;
  PathSettings settings;

  /// Whether PhysicalPlan::notes are wanted. Writing them would cost a fast query more than answering it.
  bool explaining = false;

  /// The optimiser's keys start here, far above the binder's, which count from 1.
  expression::ColumnKey next_key = expression::ColumnKey{1} << 24;

  expression::ColumnKey new_key() { return next_key++; }
};

}  // namespace coppice::planner
