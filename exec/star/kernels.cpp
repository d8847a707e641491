#include "exec/star/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "exec/star/kernels.cpp"
#include "common/simd.h"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace coppice::exec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <typename Tag, typename Mask>
HWY_INLINE uint64_t bits_of(Tag tag, Mask mask) {
  uint64_t bits = 0;
  hn::StoreMaskBits(tag, mask, reinterpret_cast<uint8_t*>(&bits));
  return bits;
}

template <typename Code>
HWY_INLINE uint64_t word_in_range(const Code* codes, CodeRange range) {
  const hn::CappedTag<Code, 64> tag;
  const auto first = hn::Set(tag, static_cast<Code>(range.first));
  const auto span = hn::Set(tag, static_cast<Code>(range.span));
  uint64_t word = 0;
#pragma GCC unroll 8
  for (size_t i = 0; i < 64; i += hn::Lanes(tag)) {
    const auto distance = hn::Sub(hn::LoadU(tag, codes + i), first);
    word |= bits_of(tag, hn::Eq(hn::Min(distance, span), distance)) << i;
  }
  return word;
}

template <typename Code>
void ranges_of(const Code* codes, size_t words, std::span<const CodeRange> ranges, uint64_t* HWY_RESTRICT mask) {
  if (ranges.size() == 1) {
    const CodeRange range = ranges[0];
    for (size_t i = 0; i < words; ++i) mask[i] &= word_in_range(codes + i * 64, range);
    return;
  }
  for (size_t i = 0; i < words; ++i) {
    uint64_t word = 0;
    for (const CodeRange range : ranges) word |= word_in_range(codes + i * 64, range);
    mask[i] &= word;
  }
}

template <typename Code>
void bits_of_codes(const Code* codes, size_t words, CodeBits bits, uint64_t* HWY_RESTRICT mask) {
  const hn::CappedTag<uint32_t, 64> tag;
  const hn::RebindToSigned<decltype(tag)> signed_tag;
  const auto* table = reinterpret_cast<const uint32_t*>(bits.words);
  const auto shift = hn::Set(tag, bits.shift);
  const auto last = hn::Set(tag, bits.last);
  const auto null_code = hn::Set(tag, bits.null_code);
  for (size_t i = 0; i < words; ++i) {
    uint64_t word = 0;
#pragma GCC unroll 8
    for (size_t lane = 0; lane < 64; lane += hn::Lanes(tag)) {
      hn::Vec<decltype(tag)> code;
      if constexpr (sizeof(Code) == 4) {
        code = hn::LoadU(tag, codes + i * 64 + lane);
      } else {
        code = hn::PromoteTo(tag, hn::LoadU(hn::Rebind<Code, decltype(tag)>(), codes + i * 64 + lane));
      }
      const auto bit = hn::IfThenElse(hn::Eq(code, null_code), last, hn::Min(hn::Add(code, shift), last));
      const auto found = hn::GatherIndex(tag, table, hn::BitCast(signed_tag, hn::ShiftRight<5>(bit)));
      word |= bits_of(tag, hn::TestBit(hn::Shr(found, hn::And(bit, hn::Set(tag, 31))), hn::Set(tag, 1))) << lane;
    }
    mask[i] &= word;
  }
}

void keep_ranges(const storage::Block& block, std::span<const CodeRange> ranges, uint64_t* mask) {
  const std::byte* codes = block.codes.get();
  if (block.code_width == 1) return ranges_of(reinterpret_cast<const uint8_t*>(codes), block.rows / 64, ranges, mask);
  if (block.code_width == 2) return ranges_of(reinterpret_cast<const uint16_t*>(codes), block.rows / 64, ranges, mask);
  ranges_of(reinterpret_cast<const uint32_t*>(codes), block.rows / 64, ranges, mask);
}

void keep_bits(const storage::Block& block, CodeBits bits, uint64_t* mask) {
  const std::byte* codes = block.codes.get();
  if (block.code_width == 1) return bits_of_codes(reinterpret_cast<const uint8_t*>(codes), block.rows / 64, bits, mask);
  if (block.code_width == 2)
    return bits_of_codes(reinterpret_cast<const uint16_t*>(codes), block.rows / 64, bits, mask);
  bits_of_codes(reinterpret_cast<const uint32_t*>(codes), block.rows / 64, bits, mask);
}

}  // namespace coppice::exec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include <algorithm>

namespace coppice::exec {
namespace {

/// The kernels leave the rows that do not fill a word.
template <typename Test>
void keep_in_last_word(const storage::Block& block, uint64_t* mask, const Test& passes) {
  block.with_codes([&](const auto* codes) {
    for (uint32_t row = block.rows / 64 * 64; row < block.rows; ++row) {
      if (!passes(codes[row])) mask[row / 64] &= ~(uint64_t{1} << (row % 64));
    }
  });
}

}  // namespace

HWY_EXPORT(keep_ranges);
HWY_EXPORT(keep_bits);

void keep_code_ranges(const storage::Block& block, std::span<const CodeRange> ranges, uint64_t* mask) {
  HWY_DYNAMIC_DISPATCH(keep_ranges)(block, ranges, mask);
  keep_in_last_word(block, mask, [&](uint32_t code) {
    return std::ranges::any_of(ranges, [&](CodeRange range) { return range.has(code); });
  });
}

void keep_code_bits(const storage::Block& block, CodeBits bits, uint64_t* mask) {
  HWY_DYNAMIC_DISPATCH(keep_bits)(block, bits, mask);
  keep_in_last_word(block, mask, [&](uint32_t code) { return bits.has(code); });
}

}  // namespace coppice::exec
#endif
