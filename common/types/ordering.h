#pragma once

#include <bit>
#include <cstdint>
#include <limits>
#include <string_view>

#include "common/types/type.h"

// The sort order of values, which scans, indexes, cubes and sorts all use.
namespace coppice::inline common {

/// An integer that sorts as SQL sorts `value`: -0.0 equals 0.0, and NaN equals itself and is above every number.
inline int64_t ordinal_of(double value) {
  if (value != value) return std::numeric_limits<int64_t>::max();
  const auto bits = std::bit_cast<int64_t>(value + 0.0);
  return bits < 0 ? -(bits & std::numeric_limits<int64_t>::max()) : bits;
}

inline int64_t ordinal_of(int64_t value) {
  return value;
}

inline double double_of_ordinal(int64_t ordinal) {
  return ordinal < 0 ? -std::bit_cast<double>(-ordinal) : std::bit_cast<double>(ordinal);
}

/// A form of `value` on which the built-in comparison operators give SQL's order.
template <typename T>
auto comparable(T value) {
  if constexpr (std::is_same_v<T, double>) {
    return ordinal_of(value);
  } else {
    return value;
  }
}

/// Negative, zero or positive as `a` is below, equal to or above `b`.
template <typename T>
int three_way(T a, T b) {
  if constexpr (std::is_same_v<T, std::string_view>) {
    return a.compare(b);
  } else {
    return static_cast<int>(comparable(a) > comparable(b)) - static_cast<int>(comparable(a) < comparable(b));
  }
}

}  // namespace coppice::inline common
