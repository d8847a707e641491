#pragma once

#include <span>
#include <string>
#include <string_view>

// SQL names keep their letter case, but are matched without regard to it. Only ASCII letters are folded.
namespace coppice::inline common {

bool same_name(std::string_view a, std::string_view b);
std::string lower_case(std::string_view name);

/// Returns `; did you mean "x"?` with the known name that is closest to `name`, or an empty string if none is close.
std::string suggestion_for(std::string_view name, std::span<const std::string> known);

}  // namespace coppice::inline common
