#include "exec/scan/kernels.h"

#include "common/vectors/byte_positions.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "exec/scan/kernels.cpp"
#include "common/runtime/simd.h"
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
  codes.visit([&](const auto* typed) { ranges_of(typed, codes.count / 64, ranges, mask); });
}

void keep_bits(Codes codes, CodeBits bits, uint64_t* mask) {
  codes.visit([&](const auto* typed) { bits_of_codes(typed, codes.count / 64, bits, mask); });
}

template <typename Code>
void flags_of_codes(const Code* codes, size_t words, const uint8_t* flags, uint64_t* HWY_RESTRICT mask) {
  for (size_t i = 0; i < words; ++i, codes += 64) {
    prefetch_ahead_of(codes);
    uint64_t word = 0;
#pragma GCC unroll 8
    for (size_t first = 0; first < 64; first += 8) {
      uint64_t byte = 0;
#pragma GCC unroll 8
      for (size_t lane = 1; lane <= 8; ++lane) byte = byte * 2 + flags[codes[first + 8 - lane]];
      word |= byte << first;
    }
    mask[i] &= word;
  }
}

void keep_flags(Codes codes, const uint8_t* flags, uint64_t* mask) {
  codes.visit([&](const auto* typed) { flags_of_codes(typed, codes.count / 64, flags, mask); });
}

size_t compress(const uint32_t* rows, std::span<const uint64_t> mask, uint32_t* out) {
  uint32_t* next = out;
#pragma GCC unroll 8
  for (const uint8_t byte : std::span(reinterpret_cast<const uint8_t*>(mask.data()), mask.size_bytes())) {
    const uint32_t* positions = positions_in_byte[byte].data();
#if HWY_TARGET <= HWY_AVX2
    const hn::FixedTag<uint32_t, 8> tag;
    hn::StoreU(hn::TableLookupLanes(hn::LoadU(tag, rows), hn::SetTableIndices(tag, positions)), tag, next);
#else
    for (int i = 0; i < __builtin_popcount(byte); ++i) next[i] = rows[positions[i]];
#endif
    next += __builtin_popcount(byte);
    rows += 8;
  }
  return next - out;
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
HWY_EXPORT(keep_flags);
HWY_EXPORT(compress);

uint32_t Codes::at(size_t i) const {
  return visit([=](const auto* typed) -> uint32_t { return typed[i]; });
}

void keep_code_ranges(Codes codes, std::span<const CodeRange> ranges, uint64_t* mask) {
  HWY_DYNAMIC_DISPATCH(keep_ranges)(codes, ranges, mask);
  keep_in_last_word(codes, mask, [&](uint32_t code) {
    return std::ranges::any_of(ranges, [&](CodeRange range) { return range.has(code); });
  });
}

void keep_code_bits(Codes codes, CodeBits bits, uint64_t* mask) {
  if (bits.flags) {
    HWY_DYNAMIC_DISPATCH(keep_flags)(codes, bits.flags, mask);
  } else {
    HWY_DYNAMIC_DISPATCH(keep_bits)(codes, bits, mask);
  }
  keep_in_last_word(codes, mask, [&](uint32_t code) { return bits.has(code); });
}

size_t compress_rows(const uint32_t* rows, std::span<const uint64_t> mask, uint32_t* out) {
  return HWY_DYNAMIC_DISPATCH(compress)(rows, mask, out);
}

}  // namespace coppice::exec
#endif
