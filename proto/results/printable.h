#pragma once

#include <string>
#include <string_view>

namespace coppice::proto {

/// One line that a terminal shows and does not obey. Control characters, those that reorder text, and bytes that are
/// not UTF-8 become escapes such as `\n`, `\x1b` and `\u202e`. Those in `kept` stay.
std::string printable(std::string_view bytes, std::string_view kept = {});

/// Takes the first character off `bytes`, which must not be empty. A byte that starts none is taken alone, and gives
/// -1.
int take_code_point(std::string_view& bytes);

}  // namespace coppice::proto
