#include "index/bitmap/codecs/union.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "index/bitmap/codecs/costs.h"

namespace coppice::index {
namespace {

std::pair<uint32_t, uint64_t> rank(const BitmapInfo& info, Order order) {
  const uint32_t length = segment_length(info.codec);
  if (order == Order::LongestSegment) return {63 - length, info.bytes};
  if (order == Order::WeightedSize) return {0, uint64_t{info.bytes} * 60 / (length == 0 ? 15 : length)};
  return {0, order == Order::Size ? info.bytes : 0};
}

Bitmap unite_in_place(std::span<const Bitmap> operands) {
  Bitset bits(operands.front().size());
  for (const Bitmap& operand : operands) combine_into(bits, Operation::Or, operand);
  return Bitmap::of_bits(std::move(bits));
}

}  // namespace

UnionStrategy choose_union_strategy(std::span<const BitmapInfo> operands, uint32_t size) {
  // The accumulator is cleared once, and read once by whoever takes the result.
  double in_place = 2 * bitmap_cost::accumulator_pass_word * size / 64;
  double atoms = 0;
  bool has_plain = false;
  bool mixes_lengths = false;
  for (const BitmapInfo& info : operands) {
    in_place += decode_time(info);
    atoms += info.codec == Codec::Positions ? info.ones : info.atoms();
    has_plain |= info.codec == Codec::Plain;
    mixes_lengths |= info.codec != operands.front().codec;
  }
  // A priority queue merges like a balanced tree, so it parses each atom once per level. With up to three operands it
  // gains nothing over accumulating.
  const auto count = static_cast<double>(operands.size());
  const double merged = bitmap_cost::start_merge * (count - 1) + bitmap_cost::merge_atom * atoms * std::log2(count);
  if (has_plain || in_place <= merged) return {.time = in_place};
  const bool accumulates = operands.size() <= 3;
  const Order mixed_order = accumulates ? Order::LongestSegment : Order::WeightedSize;
  return {accumulates ? Method::Accumulating : Method::Reentrant, mixes_lengths ? mixed_order : Order::Size,
          operands.size() == 2 ? Translation::Dynamic : Translation::Up, merged};
}

std::string describe(const UnionStrategy& strategy) {
  if (strategy.method == Method::InPlace) return "in place";
  constexpr std::array orders{"given", "size", "weighted-size", "longest-segment"};
  constexpr std::array translations{"decode-up", "decode-down", "dynamic translation"};
  return fmt::format("{}, {} order, {}", strategy.method == Method::Reentrant ? "re-entrant" : "accumulating",
                     orders[static_cast<size_t>(strategy.order)],
                     translations[static_cast<size_t>(strategy.translation)]);
}

Bitmap unite(std::span<const Bitmap> operands, const UnionStrategy& strategy) {
  if (strategy.method == Method::InPlace) return unite_in_place(operands);
  // The queue is sorted so that the next bitmaps to be combined are at its back.
  const auto later = [&](const Bitmap& a, const Bitmap& b) {
    return rank(a.info(), strategy.order) > rank(b.info(), strategy.order);
  };
  std::vector<Bitmap> queue(operands.rbegin(), operands.rend());
  std::ranges::stable_sort(queue, later);
  while (queue.size() > 1) {
    Bitmap result = combine(Operation::Or, queue.back(), queue[queue.size() - 2], strategy.translation);
    queue.erase(queue.end() - 2, queue.end());
    const bool reenters = strategy.method == Method::Reentrant;
    const auto place = reenters ? std::ranges::lower_bound(queue, result, later) : queue.end();
    queue.insert(place, std::move(result));
  }
  return queue.front();
}

}  // namespace coppice::index
