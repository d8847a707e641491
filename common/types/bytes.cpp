#include "common/types/bytes.h"

#include <algorithm>
#include <bit>

#include "common/runtime/error.h"
#include "common/vectors/text_arena.h"

namespace coppice::inline common {

static_assert(std::endian::native == std::endian::little, "stored numbers are copied as they are in memory");

void ByteWriter::count(uint64_t number) {
  for (; number >= 0x80; number >>= 7) bytes_.push_back(static_cast<char>(number | 0x80));
  bytes_.push_back(static_cast<char>(number));
}

void ByteWriter::text(std::string_view text) {
  count(text.size());
  bytes_.append(text);
}

void ByteWriter::type(Type type) {
  fixed(type.id);
  if (type.id != TypeId::Decimal) return;
  fixed(type.precision);
  fixed(type.scale);
}

void ByteWriter::value(const Value& value) {
  type(value.type());
  fixed<uint8_t>(value.is_null());
  if (value.is_null()) return;
  with_physical_type(value.type(), [&]<typename T>() {
    if constexpr (std::is_same_v<T, std::string_view>) {
      text(value.as<T>());
    } else {
      fixed(value.as<T>());
    }
  });
}

void ByteWriter::vector(const Vector& vector) {
  type(vector.type());
  count(vector.size());
  fixed<uint8_t>(vector.nulls() != nullptr);
  if (vector.nulls()) raw(vector.nulls(), vector.size());
  if (vector.type().physical() != Physical::Text)
    return raw(vector.data<char>(), vector.size() * vector.type().width());
  for (size_t row = 0; row < vector.size(); ++row)
    text(vector.is_null(row) ? "" : vector.data<std::string_view>()[row]);
}

std::string_view ByteReader::raw(size_t size) {
  if (size > rest_.size())
    throw Error(sqlstate::data_corrupted, "stored data ends {} bytes early", size - rest_.size());
  const std::string_view taken = rest_.substr(0, size);
  rest_.remove_prefix(size);
  return taken;
}

uint64_t ByteReader::count() {
  uint64_t number = 0;
  for (int shift = 0; shift < 64; shift += 7) {
    const auto byte = fixed<uint8_t>();
    number |= static_cast<uint64_t>(byte & 0x7f) << shift;
    if (byte < 0x80) return number;
  }
  throw Error(sqlstate::data_corrupted, "stored data has a count of more than 64 bits");
}

std::string_view ByteReader::text() {
  return raw(count());
}

Type ByteReader::type() {
  const auto id = fixed<TypeId>();
  if (id > TypeId::Interval)
    throw Error(sqlstate::data_corrupted, "stored data has the unknown type {}", static_cast<int>(id));
  if (id != TypeId::Decimal) return id;
  const int precision = fixed<uint8_t>();
  const int scale = fixed<uint8_t>();
  if (precision > max_decimal_digits || scale > precision) {
    throw Error(sqlstate::data_corrupted, "stored data has the type DECIMAL({}, {})", precision, scale);
  }
  return Type::decimal(precision, scale);
}

Value ByteReader::value() {
  const Type value_type = type();
  if (fixed<uint8_t>() != 0) return Value::null(value_type);
  return with_physical_type(value_type, [&]<typename T>() {
    if constexpr (std::is_same_v<T, std::string_view>) {
      return Value::of(value_type, text());
    } else {
      return Value::of(value_type, fixed<T>());
    }
  });
}

Vector ByteReader::vector() {
  const Type vector_type = type();
  const uint64_t size = count();
  if (size > rest_.size()) throw Error(sqlstate::data_corrupted, "stored data is too short for {} values", size);
  Vector result(vector_type, size);
  if (fixed<uint8_t>() != 0)
    std::ranges::transform(raw(size), result.mutable_nulls(), [](char flag) { return flag != 0; });
  if (vector_type.physical() != Physical::Text) {
    std::ranges::copy(raw(size * vector_type.width()), result.mutable_data<char>());
    return result;
  }
  auto arena = std::make_shared<TextArena>();
  for (size_t row = 0; row < size; ++row) result.mutable_data<std::string_view>()[row] = arena->add(text());
  result.set_text_owner(std::move(arena));
  return result;
}

}  // namespace coppice::inline common
