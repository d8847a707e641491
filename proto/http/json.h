#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace coppice::proto {

inline constexpr size_t max_json_depth = 32;
inline constexpr size_t max_json_values = 200'000;

/// A JSON value that was read. Numbers keep their text, so no digit is lost.
struct Json {
  enum class Kind : uint8_t { Null, Boolean, Number, String, Array, Object };

  Kind kind = Kind::Null;
  std::string text;         ///< of a boolean, a number or a string
  std::string key;          ///< where it is a member of an object
  std::vector<Json> items;  ///< of an array or an object, in the order written

  /// The member called `name`, or a null where there is none.
  const Json& operator[](std::string_view name) const;
};

/// Throws 22P02 for text that is not JSON, and a class 54 error past the limits above.
Json parse_json(std::string_view text);

}  // namespace coppice::proto
