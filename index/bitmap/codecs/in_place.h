#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "common/vectors/bitset.h"
#include "index/bitmap/codecs/bitmap.h"

// In-place evaluation: one accumulator of plain words takes its operands in whatever codec they have. A segment's
// accumulator is 128 KB, so it stays in the processor's cache. All operands have the accumulator's size.
namespace coppice::index {

enum class Operation : uint8_t { And, Or, Xor, AndNot };

/// `accumulator = accumulator operation operand`.
void combine_into(Bitset& accumulator, Operation operation, const Bitmap& operand);
void combine_into(Bitset& accumulator, Operation operation, const Bitset& operand);

/// `accumulator = operand`.
void assign_to(Bitset& accumulator, const Bitmap& operand);

void flip(Bitset& accumulator);

/// The words of a plain bitmap, or their complement.
struct PlainOperand {
  const uint64_t* words = nullptr;
  bool negated = false;
};

/// `accumulator = the AND of operands`, of which the accumulator may be one. They are read side by side, which keeps
/// more loads from memory in flight than reading them in turn.
void intersect_into(Bitset& accumulator, std::span<const PlainOperand> operands);

/// The bits that are set in both.
size_t count_common(const Bitset& bits, const Bitmap& bitmap);

}  // namespace coppice::index
