#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace coppice::proto {

inline constexpr size_t max_json_depth = 32;
inline constexpr size_t max_json_values = 200'000;

/// A parsed JSON value. Numbers are kept as text, so no digit is lost.
struct Json {
  enum class Kind : uint8_t { Null, Boolean, Number, String, Array, Object };

  Kind kind = Kind::Null;
  std::string text;         ///< of a boolean, a number or a string
  std::string key;          ///< set if this is a member of an object
  std::vector<Json> items;  ///< of an array or an object, in the order written

  /// Returns the member called `name`, or a JSON null if there is none.
  const Json& operator[](std::string_view name) const;
};

/// Throws `invalid_text_representation` if the text is not JSON, and an error of class 54 if it exceeds the limits
/// above.
Json parse_json(std::string_view text);

}  // namespace coppice::proto
