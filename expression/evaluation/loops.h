#pragma once

#include <cstddef>
#include <cstdint>

#include "common/types/value_set.h"
#include "common/vectors/vector.h"

// The hot loops over 64-bit values, compiled for each instruction set. They ignore NULLs. An operand has `rows` values
// or a single one. A mask is a byte for each row, 0 or 1.
namespace coppice::expression::loops {

enum class Operation : uint8_t { Add, Subtract, Multiply, Divide, Remainder };

/// Returns false if some row may have overflowed or divided by zero. The caller must then compute the rows one by one.
bool try_arithmetic(Operation operation, const Vector& left, const Vector& right, size_t rows, Vector& out);

/// Computes `left < right` if `less`, and otherwise `left = right`, in SQL's order. `invert` negates the result.
void compare(bool less, bool invert, const Vector& left, const Vector& right, size_t rows, uint8_t* mask);

void in_range(const int64_t* values, ClosedRange range, size_t rows, uint8_t* mask);

/// Copies the rows that `mask` picks from `from` to `to`.
void blend(const Vector& from, const uint8_t* mask, size_t rows, Vector& to);

void widen(const uint8_t* mask, size_t rows, int64_t* out);
size_t count(const uint8_t* mask, size_t rows);

/// The positions of the ones. `out` has room for every row.
size_t positions(const uint8_t* mask, size_t rows, uint32_t* out);

}  // namespace coppice::expression::loops
