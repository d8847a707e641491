// Plain loops that the compiler vectorises. Highway compiles them once for each target and picks one at run time.
#include "expression/evaluation/loops.h"

#include <array>
#include <bit>
#include <cstring>

#include "common/runtime/simd.h"
#include "common/vectors/byte_positions.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "expression/evaluation/loops.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace coppice::expression::loops::HWY_NAMESPACE {
namespace {

template <typename T>
struct Repeated {
  T value;
  T operator[](size_t /*row*/) const { return value; }
};

/// `Step::apply(a, b, doubts)` gives a result, and sets bits of `doubts` where it cannot vouch for it.
template <typename Step, typename Left, typename Right, typename Out>
uint64_t run(Left left, Right right, size_t rows, Out* HWY_RESTRICT out) {
  uint64_t doubts = 0;
  for (size_t row = 0; row < rows; ++row) out[row] = Step::apply(left[row], right[row], doubts);
  return doubts;
}

template <typename Step, typename T, typename Out>
bool run_on_vectors(const Vector& left, const Vector& right, size_t rows, Out* out) {
  if (left.size() < rows) return run<Step>(Repeated<T>{*left.data<T>()}, right.data<T>(), rows, out) == 0;
  if (right.size() < rows) return run<Step>(left.data<T>(), Repeated<T>{*right.data<T>()}, rows, out) == 0;
  return run<Step>(left.data<T>(), right.data<T>(), rows, out) == 0;
}

HWY_INLINE uint64_t beyond_32_bits(uint64_t a, uint64_t b) {
  return ((a + 0x8000'0000) | (b + 0x8000'0000)) >> 32;
}

template <Operation operation>
struct OnIntegers {
  static HWY_INLINE uint64_t apply(uint64_t a, uint64_t b, uint64_t& doubts) {
    if constexpr (operation == Operation::Add) {
      doubts |= ((a ^ (a + b)) & (b ^ (a + b))) >> 63;
      return a + b;
    } else if constexpr (operation == Operation::Subtract) {
      doubts |= ((a ^ b) & (a ^ (a - b))) >> 63;
      return a - b;
    } else if constexpr (operation == Operation::Multiply) {
      doubts |= beyond_32_bits(a, b);
      return a * b;
    } else {
      // Doubles divide 32-bit integers exactly, and several at a time.
      const auto dividend = static_cast<int32_t>(a);
      const uint32_t zero_or_minus_one = static_cast<uint32_t>(b) + 1 <= 1;
      const auto divisor = static_cast<int32_t>(static_cast<uint32_t>(b) + 2 * zero_or_minus_one);
      doubts |= beyond_32_bits(a, b) | zero_or_minus_one;
      const auto quotient = static_cast<int32_t>(static_cast<double>(dividend) / divisor);
      return static_cast<int64_t>(operation == Operation::Divide ? quotient : dividend - quotient * divisor);
    }
  }
};

template <Operation operation>
struct OnDoubles {
  static HWY_INLINE double apply(double a, double b, uint64_t& doubts) {
    using enum Operation;
    const double result = operation == Add        ? a + b
                          : operation == Subtract ? a - b
                          : operation == Multiply ? a * b
                                                  : a / b;
    // Only the exponent of an infinity or a NaN carries into the top bit.
    doubts |= ((std::bit_cast<uint64_t>(result) & 0x7ff0'0000'0000'0000) + (uint64_t{1} << 52)) >> 63;
    return result;
  }
};

template <bool less>
struct Comparing {
  static HWY_INLINE uint8_t apply(int64_t a, int64_t b, uint64_t& /*doubts*/) { return less ? a < b : a == b; }
  static HWY_INLINE uint8_t apply(double a, double b, uint64_t& /*doubts*/) {
    const bool a_is_nan = __builtin_isnan(a);
    const bool b_is_nan = __builtin_isnan(b);
    return less ? (a < b) | (b_is_nan & !a_is_nan) : (a == b) | (a_is_nan & b_is_nan);
  }
};

template <Operation operation>
bool run_arithmetic(const Vector& left, const Vector& right, size_t rows, Vector& out) {
  if (out.type().physical() == Physical::Int64) {
    return run_on_vectors<OnIntegers<operation>, uint64_t>(left, right, rows, out.mutable_data<uint64_t>());
  }
  if constexpr (operation == Operation::Remainder) {
    return false;
  } else {
    return run_on_vectors<OnDoubles<operation>, double>(left, right, rows, out.mutable_data<double>());
  }
}

template <typename T>
void run_comparison(bool less, const Vector& left, const Vector& right, size_t rows, uint8_t* mask) {
  if (less) {
    run_on_vectors<Comparing<true>, T>(left, right, rows, mask);
  } else {
    run_on_vectors<Comparing<false>, T>(left, right, rows, mask);
  }
}

template <typename From>
void run_blend(From from, const uint8_t* mask, size_t rows, uint64_t* HWY_RESTRICT to) {
  for (size_t row = 0; row < rows; ++row) to[row] ^= (to[row] ^ from[row]) & -uint64_t{mask[row]};
}

}  // namespace

bool try_arithmetic(Operation operation, const Vector& left, const Vector& right, size_t rows, Vector& out) {
  using enum Operation;
  static constexpr std::array runs = {run_arithmetic<Add>, run_arithmetic<Subtract>, run_arithmetic<Multiply>,
                                      run_arithmetic<Divide>, run_arithmetic<Remainder>};
  return runs[static_cast<size_t>(operation)](left, right, rows, out);
}

void compare(bool less, bool invert, const Vector& left, const Vector& right, size_t rows, uint8_t* mask) {
  if (left.type().physical() == Physical::Double) {
    run_comparison<double>(less, left, right, rows, mask);
  } else {
    run_comparison<int64_t>(less, left, right, rows, mask);
  }
  for (size_t row = 0; invert && row < rows; ++row) mask[row] ^= 1;
}

void in_range(const int64_t* values, ClosedRange range, size_t rows, uint8_t* HWY_RESTRICT mask) {
  const auto first = static_cast<uint64_t>(range.first);
  const uint64_t span = static_cast<uint64_t>(range.last) - first;
  for (size_t row = 0; row < rows; ++row) mask[row] = static_cast<uint64_t>(values[row]) - first <= span;
}

void blend(const Vector& from, const uint8_t* mask, size_t rows, Vector& to) {
  if (from.size() == rows) return run_blend(from.data<uint64_t>(), mask, rows, to.mutable_data<uint64_t>());
  Repeated<uint64_t> constant{};
  std::memcpy(&constant.value, from.data<char>(), sizeof constant.value);
  run_blend(constant, mask, rows, to.mutable_data<uint64_t>());
}

void widen(const uint8_t* mask, size_t rows, int64_t* HWY_RESTRICT out) {
  for (size_t row = 0; row < rows; ++row) out[row] = mask[row];
}

}  // namespace coppice::expression::loops::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coppice::expression::loops {
namespace {

uint64_t eight_flags(const uint8_t* mask) {
  uint64_t flags = 0;
  std::memcpy(&flags, mask, sizeof flags);
  return flags;
}

size_t sum_of_flags(uint64_t flags) {
  return flags * 0x0101'0101'0101'0101 >> 56;
}

}  // namespace

HWY_EXPORT(try_arithmetic);
HWY_EXPORT(compare);
HWY_EXPORT(in_range);
HWY_EXPORT(blend);
HWY_EXPORT(widen);

bool try_arithmetic(Operation operation, const Vector& left, const Vector& right, size_t rows, Vector& out) {
  return HWY_DYNAMIC_DISPATCH(try_arithmetic)(operation, left, right, rows, out);
}

void compare(bool less, bool invert, const Vector& left, const Vector& right, size_t rows, uint8_t* mask) {
  HWY_DYNAMIC_DISPATCH(compare)(less, invert, left, right, rows, mask);
}

void in_range(const int64_t* values, ClosedRange range, size_t rows, uint8_t* mask) {
  HWY_DYNAMIC_DISPATCH(in_range)(values, range, rows, mask);
}

void blend(const Vector& from, const uint8_t* mask, size_t rows, Vector& to) {
  HWY_DYNAMIC_DISPATCH(blend)(from, mask, rows, to);
}

void widen(const uint8_t* mask, size_t rows, int64_t* out) {
  HWY_DYNAMIC_DISPATCH(widen)(mask, rows, out);
}

size_t count(const uint8_t* mask, size_t rows) {
  size_t ones = 0;
  size_t row = 0;
  for (; row + 8 <= rows; row += 8) ones += sum_of_flags(eight_flags(mask + row));
  for (; row < rows; ++row) ones += mask[row];
  return ones;
}

size_t positions(const uint8_t* mask, size_t rows, uint32_t* out) {
  size_t found = 0;
  uint32_t row = 0;
  for (; row + 8 <= rows; row += 8) {
    const uint64_t flags = eight_flags(mask + row);
    std::array<uint32_t, 8> picked = positions_in_byte[flags * 0x0102'0408'1020'4080 >> 56];
    for (uint32_t& position : picked) position += row;
    std::memcpy(out + found, picked.data(), sizeof picked);
    found += sum_of_flags(flags);
  }
  for (; row < rows; ++row) {
    out[found] = row;
    found += mask[row];
  }
  return found;
}

}  // namespace coppice::expression::loops
#endif
