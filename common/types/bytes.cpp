#include "common/types/bytes.h"

#include <algorithm>
#include <bit>

#include "common/runtime/error.h"
#include "common/vectors/text_arena.h"

namespace coppice::inline common {

static_assert(std::endian::native == std::endian::little, "stored numbers are copied as they are in memory");

constexpr uint8_t postgres_id_follows = 0x80;

void ByteWriter::count(uint64_t number) {
  for (; number >= 0x80; number >>= 7) bytes_.push_back(static_cast<char>(number | 0x80));
  bytes_.push_back(static_cast<char>(number));
}

void ByteWriter::text(std::string_view text) {
  count(text.size());
  bytes_.append(text);
}

void ByteWriter::type(Type type) {
  if (type.id == TypeId::Array) {
    fixed(type.id);
    return this->type(type.element());
  }
  // It decides how a column's sum is divided, so an integer keeps it.
  const bool has_postgres_id = type.is_integer() && type.postgres_id != TypeId::Null;
  fixed<uint8_t>(static_cast<uint8_t>(type.id) | (has_postgres_id ? postgres_id_follows : 0));
  if (has_postgres_id) fixed(type.postgres_id);
  if (type.id != TypeId::Decimal && type.id != TypeId::Numeric) return;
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
  const bool is_array = rest_.starts_with(static_cast<char>(TypeId::Array));
  if (is_array) raw(1);
  const auto tag = fixed<uint8_t>();
  Type type = static_cast<TypeId>(tag & ~postgres_id_follows);
  if ((tag & postgres_id_follows) != 0) type.postgres_id = fixed<TypeId>();
  if (type.id == TypeId::Array || std::max(type.id, type.postgres_id) > last_type_id) {
    throw Error(sqlstate::data_corrupted, "stored data has the unknown type {}", tag);
  }
  if (type.id == TypeId::Decimal || type.id == TypeId::Numeric) {
    type.precision = fixed<uint8_t>();
    type.scale = fixed<uint8_t>();
    if ((type.id == TypeId::Decimal && type.precision > max_decimal_digits) || type.scale > type.precision) {
      throw Error(sqlstate::data_corrupted, "stored data has the type DECIMAL({}, {})", type.precision, type.scale);
    }
  }
  return is_array ? Type::array_of(type) : type;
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
