#include "server/http/url.h"

#include <algorithm>
#include <boost/url/encode.hpp>
#include <boost/url/pct_string_view.hpp>
#include <boost/url/rfc/unreserved_chars.hpp>

#include "common/runtime/error.h"

namespace coppice::server {

namespace urls = boost::urls;

std::string percent_decode(std::string_view text) {
  const auto encoded = urls::make_pct_string_view(text);
  if (!encoded)
    throw Error(sqlstate::invalid_parameter_value, "\"{}\" in the URL has a % that must be written %25", text);
  return encoded->decode();
}

std::string percent_encode(std::string_view text) {
  // Dots are escaped too, so that a table called ".." does not become a dot segment of the path.
  constexpr auto unescaped = urls::unreserved_chars - '.';
  return urls::encode(text, unescaped);
}

NamedValues parse_query_string(std::string_view text) {
  NamedValues pairs;
  while (!text.empty()) {
    std::string pair(text.substr(0, text.find('&')));
    text.remove_prefix(std::min(text.size(), pair.size() + 1));
    if (pair.empty()) continue;
    std::ranges::replace(pair, '+', ' ');
    const size_t equals = pair.find('=');
    pairs.emplace_back(percent_decode(pair.substr(0, equals)),
                       equals == std::string::npos ? "true" : percent_decode(pair.substr(equals + 1)));
  }
  return pairs;
}

std::string query_string_of(const NamedValues& pairs) {
  std::string text;
  for (const auto& [name, value] : pairs) {
    text += fmt::format("{}{}={}", text.empty() ? '?' : '&', percent_encode(name), percent_encode(value));
  }
  return text;
}

}  // namespace coppice::server
