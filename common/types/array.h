#pragma once

// The physical form of an array is its encoded elements one after another. Equal elements have equal bytes, and the
// bytes sort as the values do, with NULL last. So arrays are compared, hashed and concatenated as plain bytes.
//
// An element is the byte 2 for NULL, or the byte 1 and its value. A number is big-endian, with the sign bit flipped.
// Text has the byte 255 after each zero byte, and ends with two zero bytes.

#include <optional>
#include <string>
#include <string_view>

#include "common/vectors/vector_builder.h"

namespace coppice::inline common {

inline constexpr std::string_view null_element = "\2";

/// Appends the element that holds a row of `values`.
void append_element(std::string& array, const Vector& values, size_t row);
void append_element(std::string& array, const Value& value);
/// The same for a value in the Text form.
void append_text_element(std::string& array, std::string_view text);

/// Splits an array into its encoded elements. It never reads out of bounds, whatever the bytes are.
class ArrayReader {
 public:
  ArrayReader(std::string_view array, Type element_type) : rest_(array), element_type_(element_type) {}

  /// Returns nothing after the last element.
  std::optional<std::string_view> next();
  /// Returns how many elements there were left.
  size_t skip_all();
  /// The array of the elements that have not been read.
  std::string_view rest() const { return rest_; }

 private:
  std::string_view rest_;
  Type element_type_;
};

/// Appends the value of an encoded element to `out`, which has the type `type`.
void decode_element(std::string_view element, Type type, VectorBuilder& out);
Vector elements_of(std::string_view array, Type element_type);

}  // namespace coppice::inline common
