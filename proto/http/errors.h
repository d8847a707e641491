#pragma once

#include <string>

#include "common/runtime/error.h"
#include "proto/http/json.h"

namespace coppice::proto {

/// Returns 4xx if the request is at fault, 429 or 503 if the server is overloaded, and 500 for a bug or a disk failure.
int http_status_of(SqlState state);

/// Returns `{"error":{"code":"42703","message":"...","line":1,"column":8}}`, followed by a line feed.
std::string error_json(const Error& error);

/// The inverse of error_json.
Error error_from_json(const Json& reply);

/// Converts the exception being handled to an Error. A failed allocation becomes `out_of_memory`, and an unexpected
/// exception becomes `internal_error`.
Error current_error();

}  // namespace coppice::proto
