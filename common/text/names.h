#pragma once

#include <span>
#include <string>
#include <string_view>

// Names keep their case and match without it. Only ASCII letters have a case here.
namespace coppice::inline common {

bool same_name(std::string_view a, std::string_view b);
std::string lower_case(std::string_view name);

/// `; did you mean "x"?` for the known name that is nearest to a misspelt one, or nothing where none is near.
std::string suggestion_for(std::string_view name, std::span<const std::string> known);

}  // namespace coppice::inline common
