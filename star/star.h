#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "expression/tree/expr.h"
#include "index/bitmap/query/row_selector.h"
#include "storage/catalog/lookup.h"
#include "storage/catalog/table.h"

namespace coppice::planner {

struct Dimension {
  storage::StarJoin join;
  storage::TablePtr table;
};

/// The rows of a fact table, with their dimensions' columns, that meet all the conditions. Every read of a table is a
/// star, often with no dimension. Its expressions use the keys of storage/catalog/lookup.h.
struct Star {
  storage::TablePtr fact;
  std::vector<Dimension> dimensions;

  /// As normalize_filter gives them. An inner join shows as `dimension key IS NOT NULL`, an InSet, unless another
  /// condition implies it.
  expression::Exprs conditions;

  /// Where set, only these rows are read.
  std::optional<std::vector<storage::SegmentRows>> rows;

  /// Where set, bitmaps narrow the rows first.
  std::shared_ptr<const index::RowSelector> selector;

  /// The dimension that a column belongs to, or null for the fact table's own.
  const Dimension* dimension_of(expression::ColumnKey key) const {
    for (const Dimension& dimension : dimensions) {
      if (dimension.join.fact_column == storage::joined_through(key)) return &dimension;
    }
    return nullptr;
  }
};

}  // namespace coppice::planner
