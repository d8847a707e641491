#pragma once

#include <string>

#include "common/runtime/error.h"
#include "proto/http/json.h"

namespace coppice::proto {

/// 4xx where the request is at fault, 429 or 503 where the server is full, and 500 for a bug or a failing disk.
int http_status_of(SqlState state);

/// `{"error":{"code":"42703","message":"...","line":1,"column":8}}` and a line end.
std::string error_json(const Error& error);

/// Reads what error_json wrote.
Error error_from_json(const Json& reply);

/// The exception being handled as an Error: a failed allocation is 53200, and anything unforeseen is XX000.
Error current_error();

}  // namespace coppice::proto
