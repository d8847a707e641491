#include "server/http/url.h"

#include <algorithm>
#include <cctype>
#include <charconv>

#include "common/runtime/error.h"

namespace coppice::server {

std::string percent_decode(std::string_view text) {
  std::string decoded;
  for (size_t i = 0; i < text.size(); ++i) {
    auto byte = static_cast<unsigned char>(text[i]);
    if (byte == '%') {
      const std::string_view digits = text.substr(i + 1, 2);
      if (digits.size() != 2 || std::from_chars(digits.begin(), digits.end(), byte, 16).ptr != digits.end()) {
        throw Error(sqlstate::invalid_parameter_value, "\"{}\" in the URL has a % that must be written %25", text);
      }
      i += 2;
    }
    decoded += static_cast<char>(byte);
  }
  return decoded;
}

std::string percent_encode(std::string_view text) {
  std::string encoded;
  for (const unsigned char byte : text) {
    if (byte < 0x80 && (std::isalnum(byte) != 0 || byte == '-' || byte == '_' || byte == '~')) {
      encoded += static_cast<char>(byte);
    } else {
      encoded += fmt::format("%{:02X}", byte);
    }
  }
  return encoded;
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
