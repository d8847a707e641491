#include "common/types/array.h"

#include "common/types/ordering.h"

namespace coppice::inline common {
namespace {

constexpr char value_tag = 1;
constexpr std::string_view text_terminator{"\0\0", 2};

template <typename T>
void append_raw_element(std::string& array, T value) {
  if constexpr (std::is_same_v<T, std::string_view>) {
    append_text_element(array, value);
  } else {
    const auto bits = static_cast<UInt128>(comparable(value)) ^ (UInt128{1} << (8 * sizeof value - 1));
    array += value_tag;
    for (size_t left = sizeof value; left-- > 0;) array += static_cast<char>(bits >> (8 * left));
  }
}

}  // namespace

void append_text_element(std::string& array, std::string_view text) {
  array += value_tag;
  for (size_t zero = 0; (zero = text.find('\0')) != std::string_view::npos; text.remove_prefix(zero + 1)) {
    array.append(text.substr(0, zero + 1)) += '\xff';
  }
  array.append(text).append(text_terminator);
}

void append_element(std::string& array, const Vector& values, size_t row) {
  if (values.is_null(row)) {
    array += null_element;
  } else {
    with_physical_type(values.type(), [&]<typename T>() { append_raw_element(array, values.data<T>()[row]); });
  }
}

void append_element(std::string& array, const Value& value) {
  if (value.is_null()) {
    array += null_element;
  } else {
    with_physical_type(value.type(), [&]<typename T>() { append_raw_element(array, value.as<T>()); });
  }
}

std::optional<std::string_view> ArrayReader::next() {
  if (rest_.empty()) return std::nullopt;
  size_t size = rest_[0] == value_tag ? 1 + element_type_.width() : 1;
  if (size > 1 && element_type_.physical() == Physical::Text)
    size = std::min(rest_.find(text_terminator), rest_.size()) + text_terminator.size();
  if (size > rest_.size()) return std::nullopt;
  const std::string_view element = rest_.substr(0, size);
  rest_.remove_prefix(size);
  return element;
}

size_t ArrayReader::skip_all() {
  size_t count = 0;
  while (next()) ++count;
  return count;
}

void decode_element(std::string_view element, Type type, VectorBuilder& out) {
  if (element[0] != value_tag) return out.append_null();
  element.remove_prefix(1);
  if (type.physical() == Physical::Text) {
    element.remove_suffix(text_terminator.size());
    if (element.find('\0') == std::string_view::npos) return out.append(element);
    std::string text;
    for (size_t i = 0; i < element.size(); i += element[i] == '\0' ? 2 : 1) text += element[i];
    return out.append<std::string_view>(text);
  }
  UInt128 bits = 0;
  for (const char byte : element) bits = bits << 8 | static_cast<uint8_t>(byte);
  bits ^= UInt128{1} << (8 * type.width() - 1);
  if (type.physical() == Physical::Int128) return out.append(static_cast<Int128>(bits));
  if (type.physical() == Physical::Double) return out.append(double_of_ordinal(static_cast<int64_t>(bits)));
  out.append(static_cast<int64_t>(bits));
}

Vector elements_of(std::string_view array, Type element_type) {
  VectorBuilder elements(element_type);
  ArrayReader reader(array, element_type);
  while (const auto element = reader.next()) decode_element(*element, element_type, elements);
  return elements.finish();
}

}  // namespace coppice::inline common
