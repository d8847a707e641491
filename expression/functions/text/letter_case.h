#pragma once

#include <string_view>

#include "expression/functions/text/text_writer.h"

// Unicode's simple case mappings, which take one character to one character in any language.
namespace coppice::expression {

void append_lower_case(TextWriter& out, std::string_view text);
void append_upper_case(TextWriter& out, std::string_view text);

/// Upper case for the first letter of each run of letters and digits, and lower case for the rest.
void append_capitalised(TextWriter& out, std::string_view text);

}  // namespace coppice::expression
