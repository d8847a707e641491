#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include "common/runtime/error.h"
#include "parser/scanner.h"

namespace coppice::parser {

/// Returns the error "Coppice does not support `feature`".
Error not_supported(std::string_view feature);

/// Returns the error for a parse that stopped at `tokens[failed]`. At the end of the statement, `failed` is the number
/// of tokens. `expected` is the token that was needed, or empty if several would do. The caller adds the position.
Error syntax_error(std::span<const Token> tokens, size_t failed, std::string_view expected);

}  // namespace coppice::parser
