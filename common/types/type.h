#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace coppice::inline common {

using Int128 = __int128;
using UInt128 = unsigned __int128;

/// These numbers are stored in files: add to the end only.
enum class TypeId : uint8_t {
  Null,  ///< the type of a bare NULL until its context gives it one
  Boolean,
  SmallInt,
  Integer,
  BigInt,
  HugeInt,
  Decimal,
  Double,
  Varchar,
  Date,
  Timestamp,
  Interval,
};

/// How values are held in memory. There are only four forms, so every algorithm is instantiated four times at most.
enum class Physical : uint8_t {
  Int64,   ///< booleans (0, 1), integers, unscaled decimals to 18 digits, days and microseconds since 1970
  Int128,  ///< HUGEINT, unscaled wider decimals, intervals as packed by common/types/interval.h
  Double,
  Text,  ///< std::string_view of UTF-8
};

inline constexpr int max_narrow_decimal_digits = 18;
inline constexpr int max_decimal_digits = 38;

struct Type {
  TypeId id = TypeId::Null;
  uint8_t precision = 0;  ///< decimals only
  uint8_t scale = 0;      ///< decimals only

  constexpr Type() = default;
  constexpr Type(TypeId type_id) : id(type_id) {}

  static constexpr Type decimal(int precision, int scale) {
    Type type(TypeId::Decimal);
    type.precision = static_cast<uint8_t>(precision);
    type.scale = static_cast<uint8_t>(scale);
    return type;
  }

  constexpr Physical physical() const {
    if (id == TypeId::Double) return Physical::Double;
    if (id == TypeId::Varchar) return Physical::Text;
    const bool wide = id == TypeId::HugeInt || id == TypeId::Interval || precision > max_narrow_decimal_digits;
    return wide ? Physical::Int128 : Physical::Int64;
  }

  constexpr bool is_integer() const { return id >= TypeId::SmallInt && id <= TypeId::HugeInt; }
  constexpr bool is_numeric() const { return id >= TypeId::SmallInt && id <= TypeId::Double; }

  /// The bytes that one value takes in a Vector.
  constexpr size_t width() const { return physical() == Physical::Int64 || physical() == Physical::Double ? 8 : 16; }

  /// The name in SQL, such as `DECIMAL(12, 2)`.
  std::string name() const;

  bool operator==(const Type&) const = default;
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

}  // namespace coppice::inline common
