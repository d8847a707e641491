#pragma once

#include <bit>
#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>

#include "common/types/type.h"

namespace coppice::inline common {

/// A single value or NULL, with its type. It is meant for constants and bounds; use a Vector for rows.
class Value {
 public:
  Value() = default;

  static Value null(Type type) {
    Value value;
    value.type_ = type;
    return value;
  }

  /// `raw` must be in the physical form of `type`. Any C++ integer type will do for Int64 and Int128.
  template <typename T>
  static Value of(Type type, const T& raw) {
    Value value = null(type);
    value.is_null_ = false;
    if constexpr (std::is_same_v<T, double>) {
      value.number_ = std::bit_cast<int64_t>(raw);
    } else if constexpr (std::is_convertible_v<T, std::string_view>) {
      value.text_ = raw;
    } else {
      value.number_ = raw;
    }
    return value;
  }

  static Value boolean(bool raw) { return of(TypeId::Boolean, raw); }
  static Value bigint(int64_t raw) { return of(TypeId::BigInt, raw); }
  static Value real(double raw) { return of(TypeId::Double, raw); }
  static Value text(std::string_view raw) { return of(TypeId::Varchar, raw); }

  Type type() const { return type_; }
  bool is_null() const { return is_null_; }
  bool is_true() const { return !is_null_ && number_ != 0; }

  /// Returns the physical value. An Int64 value can also be read as Int128. A view is valid as long as this object.
  template <typename T>
  T as() const {
    if constexpr (std::is_same_v<T, double>) {
      return std::bit_cast<double>(static_cast<int64_t>(number_));
    } else if constexpr (std::is_same_v<T, std::string_view>) {
      return text_;
    } else {
      return static_cast<T>(number_);
    }
  }

  /// Three-way comparison with a value of the same type. NULL equals NULL and is above everything else.
  int compare(const Value& other) const;
  uint64_t hash() const;

  /// Same type and same value, where NULL equals NULL.
  bool operator==(const Value& other) const { return type_ == other.type_ && compare(other) == 0; }
  bool operator<(const Value& other) const { return compare(other) < 0; }

 private:
  Int128 number_ = 0;
  std::string text_;
  Type type_;
  bool is_null_ = true;
};

}  // namespace coppice::inline common
