#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "common/vectors/bitset.h"
#include "index/bitmap/codecs/bitmap.h"

// In-place evaluation: an accumulator of uncompressed words is combined with operands in any codec. The accumulator for
// one table segment is 128 KB, so it stays in the CPU cache. Every operand must have the accumulator's size.
namespace coppice::index {

enum class Operation : uint8_t { And, Or, Xor, AndNot };

/// Computes `accumulator = accumulator operation operand`.
void combine_into(Bitset& accumulator, Operation operation, const Bitmap& operand);
void combine_into(Bitset& accumulator, Operation operation, const Bitset& operand);

/// Computes `accumulator = operand`.
void assign_to(Bitset& accumulator, const Bitmap& operand);

void flip(Bitset& accumulator);

/// The words of a plain bitmap, or their complement.
struct PlainOperand {
  const uint64_t* words = nullptr;
  bool negated = false;
};

/// Sets the accumulator to the AND of the operands, which may include the accumulator itself. They are all read in one
/// pass, which keeps more memory loads in flight than reading them one after another.
void intersect_into(Bitset& accumulator, std::span<const PlainOperand> operands);

/// Returns the number of bits that are set in both.
size_t count_common(const Bitset& bits, const Bitmap& bitmap);

}  // namespace coppice::index
