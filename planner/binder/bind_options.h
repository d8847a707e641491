#pragma once

#include "common/types/time_zone.h"

namespace coppice::planner {

/// What a binding depends on, apart from the statement and the catalog.
struct BindOptions {
  TimeZone time_zone;
  /// Set for postgres_fdw, which reads each result as the type that PostgreSQL would give it. now() and the like are
  /// then always a TIMESTAMPTZ, an average of integers is exact, and a HUGEINT column divides as a decimal does.
  bool has_postgres_types = false;
  /// Two fast plans can raise an error that SQL does not call for. A subquery that becomes a join is evaluated on rows
  /// that no outer row asks for, and a product of decimals overflows if its scale leaves too few of 38 digits. If this
  /// is set, the subquery runs for each outer row, and the product is a Numeric. Both are much slower.
  bool is_cautious = false;
};

}  // namespace coppice::planner
