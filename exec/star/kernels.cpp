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

/// The processor's own prefetcher starts anew at each page, and a block is only a few pages long.
template <typename Code>
HWY_INLINE void prefetch_ahead_of(const Code* codes) {
  constexpr size_t bytes_ahead = 4096;
  for (size_t line = 0; line < sizeof(Code); ++line) {
    __builtin_prefetch(reinterpret_cast<const char*>(codes) + bytes_ahead + line * 64, 0, 2);
  }
}

template <typename Code>
HWY_INLINE uint64_t word_in_range(const Code* codes, CodeRange range) {
  const hn::CappedTag<Code, 64> tag;
  const auto first = hn::Set(tag, static_cast<Code>(range.first));
  const auto span = hn::Set(tag, static_cast<Code>(range.span));
  prefetch_ahead_of(codes);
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
    prefetch_ahead_of(codes + i * 64);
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

void keep_ranges(Codes codes, std::span<const CodeRange> ranges, uint64_t* mask) {
  if (codes.width == 1) return ranges_of(static_cast<const uint8_t*>(codes.data), codes.count / 64, ranges, mask);
  if (codes.width == 2) return ranges_of(static_cast<const uint16_t*>(codes.data), codes.count / 64, ranges, mask);
  ranges_of(static_cast<const uint32_t*>(codes.data), codes.count / 64, ranges, mask);
}

void keep_bits(Codes codes, CodeBits bits, uint64_t* mask) {
  if (codes.width == 1) return bits_of_codes(static_cast<const uint8_t*>(codes.data), codes.count / 64, bits, mask);
  if (codes.width == 2) return bits_of_codes(static_cast<const uint16_t*>(codes.data), codes.count / 64, bits, mask);
  bits_of_codes(static_cast<const uint32_t*>(codes.data), codes.count / 64, bits, mask);
}

size_t compress(const uint32_t* rows, std::span<const uint64_t> mask, uint32_t* out) {
  const hn::CappedTag<uint32_t, 16> tag;
  size_t kept = 0;
  for (const uint64_t word : mask) {
    for (size_t lane = 0; lane < 64; lane += hn::Lanes(tag), rows += hn::Lanes(tag)) {
      const uint64_t bits = word >> lane;
      const auto chosen = hn::LoadMaskBits(tag, reinterpret_cast<const uint8_t*>(&bits));
      hn::StoreU(hn::Compress(hn::LoadU(tag, rows), chosen), tag, out + kept);
      kept += hn::CountTrue(tag, chosen);
    }
  }
  return kept;
}

}  // namespace coppice::exec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include <algorithm>

namespace coppice::exec {
namespace {

/// The kernels leave the rows that do not fill a word.
template <typename Test>
void keep_in_last_word(Codes codes, uint64_t* mask, const Test& passes) {
  uint64_t failed = 0;
  for (size_t i = codes.count / 64 * 64; i < codes.count; ++i) failed |= uint64_t{!passes(codes.at(i))} << (i % 64);
  if (failed != 0) mask[codes.count / 64] &= ~failed;
}

}  // namespace

HWY_EXPORT(keep_ranges);
HWY_EXPORT(keep_bits);
HWY_EXPORT(compress);

uint32_t Codes::at(size_t i) const {
  if (width == 4) return static_cast<const uint32_t*>(data)[i];
  return width == 2 ? static_cast<const uint16_t*>(data)[i] : static_cast<const uint8_t*>(data)[i];
}

void keep_code_ranges(Codes codes, std::span<const CodeRange> ranges, uint64_t* mask) {
  HWY_DYNAMIC_DISPATCH(keep_ranges)(codes, ranges, mask);
  keep_in_last_word(codes, mask, [&](uint32_t code) {
    return std::ranges::any_of(ranges, [&](CodeRange range) { return range.has(code); });
  });
}

void keep_code_bits(Codes codes, CodeBits bits, uint64_t* mask) {
  HWY_DYNAMIC_DISPATCH(keep_bits)(codes, bits, mask);
  keep_in_last_word(codes, mask, [&](uint32_t code) { return bits.has(code); });
}

size_t compress_rows(const uint32_t* rows, std::span<const uint64_t> mask, uint32_t* out) {
  return HWY_DYNAMIC_DISPATCH(compress)(rows, mask, out);
}

}  // namespace coppice::exec
#endif
