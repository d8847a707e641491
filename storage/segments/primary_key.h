#pragma once

#include <cstdint>
#include <string>

#include "common/runtime/memory.h"
#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"
#include "storage/catalog/table.h"

// Finds rows by primary key. Zone maps rule out segments, and each remaining segment is searched through a cached hash
// index.
namespace coppice::storage {

inline constexpr int64_t no_row_id = -1;

/// Returns, for each row of `keys`, the id of the first live row with that key, or no_row_id. `keys` must have the
/// columns of the table's primary key, and no NULL.
TrackedVector<int64_t> find_by_key(const Table& table, const Batch& keys, QueryContext& context);

/// Returns, for each row of `keys`, the position of the first row of `keys` with the same key.
TrackedVector<uint32_t> first_rows_with_same_key(const Batch& keys);

/// Throws `unique_violation` if a row with an id of at least `first_row_id` has the same key as an earlier row. None of
/// the rows from `first_row_id` on may be deleted.
void check_keys_from(const Table& table, uint64_t first_row_id, QueryContext& context);

/// Returns text for error messages, such as `(id, day) = (7, DATE '2026-01-31')`.
std::string describe_key(const Table& table, const Batch& keys, size_t row);

}  // namespace coppice::storage
