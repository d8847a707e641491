#pragma once

// Finds parts of a JSON value. The results are views into it, or nothing if there is no such part.

#include <cstdint>
#include <optional>
#include <string_view>

namespace coppice::expression {

/// Returns the value of an object's member. If the key is repeated, the last one wins.
std::optional<std::string_view> json_member(std::string_view json, std::string_view key);
/// Returns an array's element. Positions count from 0, and negative ones from the end.
std::optional<std::string_view> json_element(std::string_view json, int64_t position);
/// One step of a path: a key of an object, or the digits of a position in an array.
std::optional<std::string_view> json_step(std::string_view json, std::string_view step);

}  // namespace coppice::expression
