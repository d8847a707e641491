#pragma once

#include <string>
#include <string_view>

namespace coppice::proto {

/// Of this release, such as `0.1.0`.
std::string_view version();

/// The HTTP interface in OpenAPI 3.0.
const std::string& openapi_document();

}  // namespace coppice::proto
