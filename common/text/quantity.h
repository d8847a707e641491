#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string_view>

namespace coppice::inline common {

struct Unit {
  std::string_view name;
  double factor = 1;
};

/// Parses a non-negative number followed by one of `units`, in any letter case. Returns their product, rounded up.
std::optional<int64_t> parse_quantity(std::string_view text, std::initializer_list<Unit> units);

/// The bytes in a size such as `512MB` or `1.5GB`, where a kB is 1,024 bytes.
std::optional<int64_t> parse_size(std::string_view text);

}  // namespace coppice::inline common
