#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "index/bitmap/codecs/bitmap.h"
#include "index/bitmap/codecs/operations.h"

// The OR of many bitmaps, which is what a range query comes to.
namespace coppice::index {

/// Which operands are combined first.
enum class Order : uint8_t {
  AsGiven,
  Size,            ///< the smallest
  WeightedSize,    ///< the smallest by size * 60 / segment length, which follows the atoms to parse
  LongestSegment,  ///< those with the longest segments, and among them the smallest
};

enum class Method : uint8_t {
  Accumulating,  ///< each operand joins one compressed result
  Reentrant,     ///< the first two are combined, and their result queues with the rest
  InPlace,       ///< each operand is decoded into plain words, so the order does not matter
};

struct UnionStrategy {
  Method method = Method::InPlace;
  Order order = Order::WeightedSize;
  Translation translation = Translation::Up;
  double time = 0;  ///< expected, in nanoseconds
};

/// The strategy that is expected to be fastest for operands of `size` bits.
UnionStrategy choose_union_strategy(std::span<const BitmapInfo> operands, uint32_t size);

/// Such as "re-entrant, weighted-size order, decode-up".
std::string describe(const UnionStrategy& strategy);

/// There is at least one operand.
Bitmap unite(std::span<const Bitmap> operands, const UnionStrategy& strategy);

}  // namespace coppice::index
