#pragma once

#include "common/types/numeric.h"
#include "common/vectors/vector.h"

namespace coppice::expression {

/// Returns a row of integers, decimals or Numerics. The row must not be NULL.
inline Numeric numeric_at(const Vector& numbers, size_t row) {
  const Type type = numbers.type();
  if (type.id == TypeId::Numeric) return Numeric::decode(numbers.data<std::string_view>()[row]);
  return {type.physical() == Physical::Int128 ? numbers.data<Int128>()[row] : numbers.data<int64_t>()[row], type.scale};
}

/// The type of `dividend / divisor`, where that is an exact decimal.
Type quotient_type(Type dividend, Type divisor);

/// The quotient of that type, rounded to at least as many places as PostgreSQL gives it. `least_places` is the greater
/// of the operands' quotient_places(). Throws `division_by_zero`.
Numeric decimal_quotient(const Numeric& dividend, const Numeric& divisor, int least_places);

}  // namespace coppice::expression
