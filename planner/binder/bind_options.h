#pragma once

#include "common/types/time_zone.h"

namespace coppice::planner {

/// What a binding depends on, apart from the statement and the catalog.
struct BindOptions {
  TimeZone time_zone;
  /// A subquery is normally turned into a join, which evaluates it on all of its rows at once. If this is set, one that
  /// can fail is run for each outer row instead. That is much slower, but raises only the errors that SQL calls for.
  bool runs_subqueries_as_written = false;
};

}  // namespace coppice::planner
