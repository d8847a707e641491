#pragma once

#include <string>
#include <string_view>

namespace coppice::proto {

/// Makes bytes safe to print as one line on a terminal. Control characters, bidirectional controls and invalid UTF-8
/// become escapes such as `\n`, `\x1b` and `\u202e`. The characters in `kept` are not escaped.
std::string printable(std::string_view bytes, std::string_view kept = {});

/// Removes the first character from `bytes`, which must not be empty, and returns it. For invalid UTF-8, removes one
/// byte and returns -1.
int take_code_point(std::string_view& bytes);

}  // namespace coppice::proto
