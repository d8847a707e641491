#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "index/bitmap/codecs/bitmap.h"
#include "index/bitmap/codecs/operations.h"

// The OR of many bitmaps, which is how a range query is evaluated.
namespace coppice::index {

/// Which operands are combined first.
enum class Order : uint8_t {
  AsGiven,
  Size,            ///< the smallest first
  WeightedSize,    ///< the smallest first by size * 60 / segment length, which approximates the number of atoms
  LongestSegment,  ///< the longest segments first, and among those the smallest
};

enum class Method : uint8_t {
  Accumulating,  ///< each operand is merged into one compressed result
  Reentrant,     ///< the first two are merged, and their result goes back into the queue
  InPlace,       ///< each operand is ORed into uncompressed words, so the order does not matter
};

struct UnionStrategy {
  Method method = Method::InPlace;
  Order order = Order::WeightedSize;
  Translation translation = Translation::Up;
  double time = 0;  ///< the estimated time, in nanoseconds
};

/// Returns the strategy that is expected to be fastest for operands of `size` bits.
UnionStrategy choose_union_strategy(std::span<const BitmapInfo> operands, uint32_t size);

/// Returns text for EXPLAIN, such as "re-entrant, weighted-size order, decode-up".
std::string describe(const UnionStrategy& strategy);

/// Returns the OR of the operands, of which there must be at least one.
Bitmap unite(std::span<const Bitmap> operands, const UnionStrategy& strategy);

}  // namespace coppice::index
