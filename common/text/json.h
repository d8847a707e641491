#pragma once

// Reads JSON in place. SQL's operators return parts of a document exactly as they were written, with every digit of a
// number, so there is no parsed tree.

#include <optional>
#include <string>
#include <string_view>

namespace coppice::inline common {

inline constexpr int max_json_nesting = 1000;

/// Returns the offset of the first byte at which `text` is not JSON, or nothing if it is one valid value.
std::optional<size_t> find_json_error(std::string_view text);

// The rest take valid JSON. Given other bytes, they stay within bounds and end.

enum class JsonKind : uint8_t { Null, Boolean, Number, String, Array, Object };
JsonKind json_kind(std::string_view json);

/// Iterates over the elements of an array or the members of an object. Any other value has no items.
class JsonItems {
 public:
  explicit JsonItems(std::string_view json);

  /// Moves to the next item. Returns false after the last one.
  bool next();
  /// The member's key as a JSON string, in its quotes.
  std::string_view key() const { return key_; }
  bool has_key(std::string_view name) const;
  std::string_view value() const { return value_; }

 private:
  std::string_view rest_;
  std::string_view key_;
  std::string_view value_;
  bool is_object_ = false;
};

/// The text that a JSON string stands for. Throws `invalid_text_representation` for a zero or half a surrogate pair.
std::string json_string_value(std::string_view quoted);
void append_json_string(std::string& out, std::string_view text);

/// Appends `json` as PostgreSQL prints a JSONB. Keys are ordered by length and then by bytes, the last of equal keys
/// wins, and spaces, escapes and exponents are normalized.
void append_normalized_json(std::string& out, std::string_view json);

}  // namespace coppice::inline common
