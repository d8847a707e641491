#pragma once

#include <cstddef>
#include <cstdint>

#include "common/vectors/vector.h"

// Inside the evaluator, a vector of one value stands for that value on every row, so constants are never expanded.
namespace coppice::expression {

/// Reads a vector by row number, whether it has a value for each row or a single one.
template <typename T>
class Operand {
 public:
  explicit Operand(const Vector& vector)
      : values_(vector.data<T>()), nulls_(vector.nulls()), row_bits_(vector.size() == 1 ? 0 : ~size_t{0}) {}

  T operator[](size_t row) const { return values_[row & row_bits_]; }
  bool is_null(size_t row) const { return nulls_ != nullptr && nulls_[row & row_bits_] != 0; }

 private:
  const T* values_;
  const uint8_t* nulls_;
  size_t row_bits_;
};

/// Repeats a single value `rows` times. A vector that already has `rows` values is returned as it is.
inline Vector expanded(Vector vector, size_t rows) {
  return vector.size() == rows ? std::move(vector) : Vector::constant(vector.value(0), rows);
}

inline bool is_single_null(const Vector& vector) {
  return vector.size() == 1 && vector.is_null(0);
}

/// Sets `target` to NULL wherever `source` is NULL, without modifying memory that either may share. `source` must be as
/// long as `target`, or be a single value that is not NULL.
void add_nulls(Vector& target, const Vector& source);

}  // namespace coppice::expression
