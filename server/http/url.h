#pragma once

#include <string>
#include <string_view>

#include "server/http/message_reader.h"

namespace coppice::server {

/// Throws 22023 for a `%` without two hexadecimal digits.
std::string percent_decode(std::string_view text);

/// Leaves only letters, digits, `-`, `_` and `~` as they are.
std::string percent_encode(std::string_view text);

/// The pairs of `a=1&b=2`, decoded as a form is. A name without `=` has the value `true`.
NamedValues parse_query_string(std::string_view text);

/// `?a=1&b=2`, or nothing for no pair.
std::string query_string_of(const NamedValues& pairs);

}  // namespace coppice::server
