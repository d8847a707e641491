#pragma once

// PostgreSQL's text form of an array, such as `{1,NULL,"a b"}`.

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/types/type.h"

namespace coppice::inline common {

/// The text of each element, or nothing for a NULL.
using ElementTexts = std::vector<std::optional<std::string>>;

/// Throws `invalid_text_representation` if `text` is malformed, and `feature_not_supported` for several dimensions.
ElementTexts split_array_text(std::string_view text);
/// The reverse. Elements get quotes where they need them.
std::string join_array_text(const ElementTexts& elements);

}  // namespace coppice::inline common
