#pragma once

#include <cstdint>

#include "server/postgres/client.h"

// Running statements for a PostgreSQL client. Each writes the statement's messages, up to CommandComplete, or throws.
namespace coppice::server {

/// One statement of a simple query, whose result describes itself.
void run_simple(Client& client, const parser::StatementText& text);

/// Execute. With a `row_limit` other than 0, a query may be left suspended.
void run_portal(Client& client, Portal& portal, uint64_t row_limit);

/// The columns that running it gives now, which for FETCH are those of its cursor.
const std::vector<Field>& result_fields(const Client& client, const Prepared& prepared);

}  // namespace coppice::server
