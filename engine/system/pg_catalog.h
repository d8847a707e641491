#pragma once

#include <functional>
#include <vector>

#include "common/vectors/batch.h"
#include "planner/binder/bound_statement.h"

// Our catalog in the shape of PostgreSQL's, as far as its clients read it to list tables and their columns.
namespace coppice::engine {

struct CatalogTable {
  planner::SystemTable table;

  /// `columns_of` gives the columns of a view.
  using ViewColumns = std::function<std::vector<storage::Column>(const storage::View&)>;
  std::function<Batch(const storage::Snapshot& snapshot, const ViewColumns& columns_of)> rows;
};

const std::vector<CatalogTable>& pg_catalog_tables();

}  // namespace coppice::engine
