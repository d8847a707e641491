#pragma once

#include <string>
#include <string_view>

#include "server/http/message_reader.h"

namespace coppice::server {

/// Throws `invalid_parameter_value` if a `%` is not followed by two hexadecimal digits.
std::string percent_decode(std::string_view text);

/// Escapes every byte except ASCII letters, digits, `-`, `_` and `~`.
std::string percent_encode(std::string_view text);

/// Splits `a=1&b=2` into pairs and decodes them like a form, so `+` means a space. A name without `=` has the value
/// `true`. Characters that RFC 3986 forbids in a query are accepted, because curl sends them as they were typed.
NamedValues parse_query_string(std::string_view text);

/// Returns `?a=1&b=2`, or an empty string if there are no pairs.
std::string query_string_of(const NamedValues& pairs);

}  // namespace coppice::server
