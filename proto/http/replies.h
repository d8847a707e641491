#pragma once

#include <string>

#include "engine/writes/load.h"
#include "proto/http/json.h"
#include "storage/catalog/snapshot.h"

// The JSON replies other than results and errors.
namespace coppice::proto {

std::string load_json(const engine::LoadResult& result);
engine::LoadResult load_from_json(const Json& reply);

/// Lists each table with its row count, columns, indexes and cubes, and the names of the views.
std::string tables_json(const storage::Snapshot& snapshot);

}  // namespace coppice::proto
