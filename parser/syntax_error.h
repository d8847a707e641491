#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include "common/runtime/error.h"
#include "parser/scanner.h"

namespace coppice::parser {

/// The error for SQL that is valid elsewhere. `feature` reads as the object of "does not support".
Error not_supported(std::string_view feature);

/// Why the grammar stopped at `tokens[failed]`, which is one past the last at the end of the statement. `expected` is
/// the token that it needed there, or empty where several would do. The error has no position yet.
Error syntax_error(std::span<const Token> tokens, size_t failed, std::string_view expected);

}  // namespace coppice::parser
