#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace coppice::inline common {

using Int128 = __int128;
using UInt128 = unsigned __int128;

/// The numbers of these are stored in files, so new ones go at the end.
enum class TypeId : uint8_t {
  Null,  ///< the type of a bare NULL, until its context gives it another
  Boolean,
  SmallInt,
  Integer,
  BigInt,
  HugeInt,
  Decimal,  ///< at most 38 digits, with one scale for all values
  Double,
  Varchar,
  Date,
  Timestamp,
  Interval,
  Numeric,      ///< an exact decimal whose scale differs from value to value, such as a quotient
  TimestampTz,  ///< microseconds since 1970 in UTC
  Time,         ///< microseconds since midnight
  Uuid,
  Bytea,
  Json,   ///< valid JSON, as it was written
  Jsonb,  ///< valid JSON, as normalized by common/text/json.h
  Array,  ///< of one dimension
};
inline constexpr TypeId last_type_id = TypeId::Array;

/// The in-memory representations. There are only four, so an algorithm needs at most four instantiations.
enum class Physical : uint8_t {
  Int64,   ///< booleans (0, 1), integers, unscaled decimals to 18 digits, days and microseconds since 1970
  Int128,  ///< HUGEINT, unscaled wider decimals, UUIDs, and intervals (common/types/interval.h)
  Double,
  Text,  ///< a std::string_view of UTF-8, of bytes, or of an encoded Numeric or Array
};

inline constexpr int max_narrow_decimal_digits = 18;
inline constexpr int max_decimal_digits = 38;

struct Type {
  TypeId id = TypeId::Null;
  /// For a Decimal, the number of digits. For a Numeric, the least number of decimal places that a quotient of it has.
  uint8_t precision = 0;
  /// For a Decimal, the number of decimal places. For a Numeric, the least number of them that is printed.
  uint8_t scale = 0;
  TypeId element_id = TypeId::Null;  ///< for an Array, whose other fields describe its elements
  /// The type that PostgreSQL gives the same expression, where that is another one and it matters; otherwise Null.
  /// A sum of INTEGER and a sum of BIGINT are both HUGEINT here, but only the first truncates when it is divided.
  /// Only type resolution looks at this field, and `==` ignores it.
  TypeId postgres_id = TypeId::Null;
  /// The TimeZone in which a TimestampTz is read and printed. It is 0 (UTC) except in a query's result and in a cast.
  uint16_t zone = 0;

  constexpr Type() = default;
  constexpr Type(TypeId type_id) : id(type_id) {}

  static constexpr Type decimal(int precision, int scale) {
    Type type(TypeId::Decimal);
    type.precision = static_cast<uint8_t>(precision);
    type.scale = static_cast<uint8_t>(scale);
    return type;
  }

  static constexpr Type numeric(int printed_places, int quotient_places) {
    Type type = decimal(quotient_places, printed_places);
    type.id = TypeId::Numeric;
    return type;
  }
  static constexpr Type array_of(Type element) {
    element.element_id = element.id;
    element.id = TypeId::Array;
    return element;
  }

  /// The type of an Array's elements.
  constexpr Type element() const {
    Type type = *this;
    type.id = element_id;
    type.element_id = TypeId::Null;
    return type;
  }
  constexpr Type known_to_postgres_as(TypeId other) const {
    Type type = *this;
    type.postgres_id = other == id ? TypeId::Null : other;
    return type;
  }
  constexpr TypeId id_in_postgres() const {
    return postgres_id == TypeId::Null || id == TypeId::Array ? id : postgres_id;
  }
  /// Changes only a TimestampTz, or an array of them.
  constexpr Type in_zone(uint16_t time_zone) const {
    Type type = *this;
    if (has_zone()) type.zone = time_zone;
    return type;
  }

  constexpr Physical physical() const {
    if (id == TypeId::Double) return Physical::Double;
    if (id == TypeId::Varchar || id == TypeId::Numeric || id >= TypeId::Bytea) return Physical::Text;
    const bool wide =
        id == TypeId::HugeInt || id == TypeId::Interval || id == TypeId::Uuid || precision > max_narrow_decimal_digits;
    return wide ? Physical::Int128 : Physical::Int64;
  }
  constexpr bool is_integer() const { return id >= TypeId::SmallInt && id <= TypeId::HugeInt; }
  constexpr bool is_numeric() const {
    return (id >= TypeId::SmallInt && id <= TypeId::Double) || id == TypeId::Numeric;
  }
  constexpr bool is_timestamp() const { return id == TypeId::Timestamp || id == TypeId::TimestampTz; }
  constexpr bool is_json() const { return id == TypeId::Json || id == TypeId::Jsonb; }
  constexpr bool has_zone() const { return id == TypeId::TimestampTz || element_id == TypeId::TimestampTz; }

  /// The bytes that one value takes in a Vector.
  constexpr size_t width() const { return physical() == Physical::Int64 || physical() == Physical::Double ? 8 : 16; }

  /// The name in SQL, such as `DECIMAL(12, 2)`.
  std::string name() const;

  constexpr bool operator==(const Type& other) const {
    return id == other.id && precision == other.precision && scale == other.scale && element_id == other.element_id &&
           zone == other.zone;
  }
};

/// A named column of a result or of a file.
struct Field {
  std::string name;
  Type type;
};

/// Calls `action.operator()<T>()` with the C++ type that holds values of `type`.
template <typename Action>
decltype(auto) with_physical_type(Type type, Action&& action) {
  switch (type.physical()) {
    case Physical::Int64:
      return action.template operator()<int64_t>();
    case Physical::Int128:
      return action.template operator()<Int128>();
    case Physical::Double:
      return action.template operator()<double>();
    case Physical::Text:
      break;
  }
  return action.template operator()<std::string_view>();
}

/// 10 to the power `exponent`, from 0 to 38.
Int128 power_of_ten(int exponent);

enum class Rounding : uint8_t { HalfAway, TowardZero, Down, Up };

/// Returns `number / divisor`, rounded to an integer. `divisor` must be positive.
template <typename T>
T divide_rounding(const T& number, const T& divisor, Rounding rounding = Rounding::HalfAway) {
  const T quotient = number / divisor;
  const T remainder = number - quotient * divisor;
  // The least remainder that moves the quotient to the next integer, in each direction.
  const T half = divisor - divisor / 2;
  const T up = rounding == Rounding::HalfAway ? half : rounding == Rounding::Up ? T{1} : divisor;
  const T down = rounding == Rounding::HalfAway ? half : rounding == Rounding::Down ? T{1} : divisor;
  return quotient + int{remainder >= up} - int{remainder <= -down};
}

}  // namespace coppice::inline common
