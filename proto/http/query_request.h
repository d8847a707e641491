#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "common/types/value.h"

namespace coppice::proto {

/// The JSON form of `POST /v1/query`.
struct QueryRequest {
  std::string sql;
  std::vector<Value> parameters;
  std::vector<std::pair<std::string, std::string>> settings;
};

/// A numeric parameter gets the type that it would have as a literal. Throws an error of class 22 if the body has
/// another shape, or a member that is unknown or repeated.
QueryRequest parse_query_request(std::string_view body);

}  // namespace coppice::proto
