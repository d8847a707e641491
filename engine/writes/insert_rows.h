#pragma once

#include <span>
#include <string>

#include "engine/database.h"
#include "storage/store.h"

namespace coppice::engine {

/// Implements Session::insert. It holds no lock while `produce` runs, and counts the rows in `progress`.
void insert_rows(storage::Store& store, const std::string& table, std::span<const std::string> columns,
                 const RowProducer& produce, LoadProgress& progress, QueryContext& context);

}  // namespace coppice::engine
