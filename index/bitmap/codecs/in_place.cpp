#include "index/bitmap/codecs/in_place.h"

#include <algorithm>
#include <array>

#include "index/bitmap/codecs/runs.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "index/bitmap/codecs/in_place.cpp"
#include "common/runtime/simd.h"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

// Tracked memory is padded, so these loops run past the last word instead of handling a remainder.
HWY_BEFORE_NAMESPACE();
namespace coppice::index::bitmap_kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <Operation operation>
HWY_INLINE void combine_words_by(uint64_t* out, const uint64_t* in, size_t size) {
  const hn::CappedTag<uint64_t, 8> tag;
  for (size_t i = 0; i < size; i += hn::Lanes(tag)) {
    const auto left = hn::LoadU(tag, out + i);
    const auto right = hn::LoadU(tag, in + i);
    if constexpr (operation == Operation::And) hn::StoreU(hn::And(left, right), tag, out + i);
    if constexpr (operation == Operation::Or) hn::StoreU(hn::Or(left, right), tag, out + i);
    if constexpr (operation == Operation::Xor) hn::StoreU(hn::Xor(left, right), tag, out + i);
    if constexpr (operation == Operation::AndNot) hn::StoreU(hn::AndNot(right, left), tag, out + i);
  }
}

void combine_words(uint64_t* out, Operation operation, const uint64_t* in, size_t size) {
  if (operation == Operation::And) return combine_words_by<Operation::And>(out, in, size);
  if (operation == Operation::Or) return combine_words_by<Operation::Or>(out, in, size);
  if (operation == Operation::Xor) return combine_words_by<Operation::Xor>(out, in, size);
  combine_words_by<Operation::AndNot>(out, in, size);
}

void intersect_words(uint64_t* out, const PlainOperand* operands, size_t count, size_t size) {
  const hn::CappedTag<uint64_t, 4> tag;
  const size_t lanes = hn::Lanes(tag);
  for (size_t i = 0; i < size; i += 2 * lanes) {
    auto low = hn::Set(tag, ~uint64_t{0});
    auto high = low;
    for (size_t k = 0; k < count; ++k) {
      const auto inverter = hn::Set(tag, -uint64_t{operands[k].negated});
      low = hn::And(low, hn::Xor(hn::LoadU(tag, operands[k].words + i), inverter));
      high = hn::And(high, hn::Xor(hn::LoadU(tag, operands[k].words + i + lanes), inverter));
    }
    hn::StoreU(low, tag, out + i);
    hn::StoreU(high, tag, out + i + lanes);
  }
}

size_t count_common_words(const uint64_t* left, const uint64_t* right, size_t size) {
  size_t total = 0;
  for (size_t i = 0; i < size; ++i) total += __builtin_popcountll(left[i] & right[i]);
  return total;
}

template <Operation operation>
HWY_INLINE void apply(uint64_t& word, uint64_t bits) {
  if constexpr (operation == Operation::Or) word |= bits;
  if constexpr (operation == Operation::Xor) word ^= bits;
  if constexpr (operation == Operation::AndNot) word &= ~bits;
}

// Adjacent positions often fall in the same word, so each update would wait for the previous store. Working on four
// parts of the list at once breaks that dependency.
template <Operation operation>
HWY_INLINE void scatter_chunk(uint64_t* out, std::span<const uint16_t> offsets) {
  const size_t quarter = offsets.size() / 4;
  const auto scatter = [&](size_t i) { apply<operation>(out[offsets[i] / 64], uint64_t{1} << (offsets[i] % 64)); };
  for (size_t i = 0; i < quarter; ++i) {
    scatter(i);
    scatter(i + quarter);
    scatter(i + 2 * quarter);
    scatter(i + 3 * quarter);
  }
  for (size_t i = 4 * quarter; i < offsets.size(); ++i) scatter(i);
}

template <Operation operation>
HWY_NOINLINE void scatter_ones(uint64_t* out, uint64_t begin, uint64_t end) {
  const uint64_t head = ~low_bits(begin % 64);
  const uint64_t tail = low_bits(end % 64);
  if (begin / 64 == end / 64) return apply<operation>(out[begin / 64], head & tail);
  apply<operation>(out[begin / 64], head);
  for (size_t i = begin / 64 + 1; i < end / 64; ++i) apply<operation>(out[i], ~uint64_t{0});
  apply<operation>(out[end / 64], tail);
}

// Zero fills and literals alternate unpredictably, so both go through one branch-free path.
template <Operation operation, uint32_t length>
HWY_INLINE void scatter_runs(uint64_t* out, std::span<const uint64_t> words) {
  uint64_t bit = 0;
  for (const uint64_t word : words) {
    for (uint32_t slot = 0; slot < atoms_in_word(length); ++slot) {
      const uint64_t atom = word >> (slot * length) & low_bits(length);
      const uint64_t fill = -(word >> (63 - slot) & 1);
      const uint64_t literal = atom & ~fill;
      const uint64_t end = bit + (((atom & low_bits(length - 1)) - 1) & fill) * length + length;
      apply<operation>(out[bit / 64], literal << (bit % 64));
      apply<operation>(out[bit / 64 + 1], literal >> 1 >> (63 - bit % 64));
      if (HWY_UNLIKELY((atom & fill) >> (length - 1) != 0)) scatter_ones<operation>(out, bit, end);
      bit = end;
    }
  }
}

template <Operation operation>
HWY_INLINE void scatter_by(uint64_t* out, const Bitmap& bitmap) {
  if (bitmap.codec() == Codec::Val15) return scatter_runs<operation, 15>(out, bitmap.words());
  if (bitmap.codec() == Codec::Val30) return scatter_runs<operation, 30>(out, bitmap.words());
  if (bitmap.codec() == Codec::Val60) return scatter_runs<operation, 60>(out, bitmap.words());
  if (bitmap.codec() == Codec::Wah) return scatter_runs<operation, 63>(out, bitmap.words());
  for (uint32_t number = 0; number < bitmap.chunk_count(); ++number)
    scatter_chunk<operation>(out + number * (Bitmap::chunk_rows / 64), bitmap.chunk(number));
}

// Only for the operations that leave a bit unchanged if the compressed operand has a zero there.
void scatter(uint64_t* out, Operation operation, const Bitmap& bitmap) {
  if (operation == Operation::Or) return scatter_by<Operation::Or>(out, bitmap);
  if (operation == Operation::Xor) return scatter_by<Operation::Xor>(out, bitmap);
  scatter_by<Operation::AndNot>(out, bitmap);
}

}  // namespace coppice::index::bitmap_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coppice::index::bitmap_kernels {
HWY_EXPORT(combine_words);
HWY_EXPORT(intersect_words);
HWY_EXPORT(count_common_words);
HWY_EXPORT(scatter);
}  // namespace coppice::index::bitmap_kernels

namespace coppice::index {
using namespace bitmap_kernels;

void combine_into(Bitset& accumulator, Operation operation, const Bitmap& operand) {
  uint64_t* out = accumulator.mutable_words().data();
  if (operand.codec() == Codec::Plain) {
    HWY_DYNAMIC_DISPATCH(combine_words)(out, operation, operand.words().data(), operand.words().size());
  } else if (operation == Operation::And) {
    combine_into(accumulator, operation, operand.to_bits());
  } else {
    HWY_DYNAMIC_DISPATCH(scatter)(out, operation, operand);
  }
}

void combine_into(Bitset& accumulator, Operation operation, const Bitset& operand) {
  const std::span<uint64_t> out = accumulator.mutable_words();
  HWY_DYNAMIC_DISPATCH(combine_words)(out.data(), operation, operand.words().data(), out.size());
}

void assign_to(Bitset& accumulator, const Bitmap& operand) {
  if (operand.codec() == Codec::Plain) {
    std::ranges::copy(operand.words(), accumulator.mutable_words().begin());
  } else {
    std::ranges::fill(accumulator.mutable_words(), 0);
    combine_into(accumulator, Operation::Or, operand);
  }
}

void flip(Bitset& accumulator) {
  intersect_into(accumulator, std::array{PlainOperand{accumulator.words().data(), true}});
}

void intersect_into(Bitset& accumulator, std::span<const PlainOperand> operands) {
  const std::span<uint64_t> out = accumulator.mutable_words();
  HWY_DYNAMIC_DISPATCH(intersect_words)(out.data(), operands.data(), operands.size(), out.size());
  accumulator.clear_excess();
}

size_t count_common(const Bitset& bits, const Bitmap& bitmap) {
  if (bitmap.codec() != Codec::Positions) {
    const Bitmap plain = convert(bitmap, Codec::Plain);
    return HWY_DYNAMIC_DISPATCH(count_common_words)(bits.words().data(), plain.words().data(), plain.words().size());
  }
  size_t total = 0;
  for (uint32_t number = 0; number < bitmap.chunk_count(); ++number) {
    for (const uint16_t offset : bitmap.chunk(number)) total += bits.test(number * Bitmap::chunk_rows + offset);
  }
  return total;
}

}  // namespace coppice::index
#endif
