#pragma once

#include <string>
#include <string_view>

namespace coppice::proto {

/// Returns this release's version, such as `0.1.0`.
std::string_view version();

/// Returns the description of the HTTP interface in OpenAPI 3.0.
const std::string& openapi_document();

}  // namespace coppice::proto
