#include "common/vectors/bitset.h"

#include <bit>

#include "common/vectors/byte_positions.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/vectors/bitset.cpp"
#include "common/runtime/simd.h"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace coppice::bit_kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

size_t count(const uint64_t* words, size_t size) {
  size_t total = 0;
  for (size_t i = 0; i < size; ++i) total += __builtin_popcountll(words[i]);
  return total;
}

// Uses a lookup table, because only AVX-512 can compress lanes, and Highway's emulation of that is ten times slower.
size_t dense_positions(const uint64_t* words, size_t size, uint32_t first, uint32_t* out) {
  const hn::CappedTag<uint32_t, 8> tag;
  auto base = hn::Set(tag, first);
  uint32_t* next = out;
#pragma GCC unroll 8
  for (const uint8_t byte : std::span(reinterpret_cast<const uint8_t*>(words), size * 8)) {
    for (size_t lane = 0; lane < 8; lane += hn::Lanes(tag)) {
      hn::StoreU(hn::Add(base, hn::Load(tag, positions_in_byte[byte].data() + lane)), tag, next + lane);
    }
    next += __builtin_popcount(byte);
    base = hn::Add(base, hn::Set(tag, 8));
  }
  return next - out;
}

// Always writes `AtOnce` positions for a non-zero word, so that a typical word needs no unpredictable branch.
template <size_t AtOnce>
size_t sparse_positions(const uint64_t* words, size_t size, uint32_t first, uint32_t* out) {
  const hn::ScalableTag<uint64_t> tag;
  const size_t lanes = hn::Lanes(tag);
  constexpr uint64_t top = uint64_t{1} << 63;
  size_t found = 0;
  for (size_t group = 0; group < size; group += 64) {
    const size_t group_size = HWY_MIN(size - group, 64);
    uint64_t occupied = 0;
    size_t i = 0;
    for (; i + lanes <= group_size; i += lanes) {
      uint64_t bits = 0;
      hn::StoreMaskBits(tag, hn::Ne(hn::LoadU(tag, words + group + i), hn::Zero(tag)),
                        reinterpret_cast<uint8_t*>(&bits));
      occupied |= bits << i;
    }
    for (; i < group_size; ++i) occupied |= static_cast<uint64_t>(words[group + i] != 0) << i;
    for (; occupied != 0; occupied &= occupied - 1) {
      const size_t index = group + __builtin_ctzll(occupied);
      const auto base = static_cast<uint32_t>(first + index * 64);
      uint64_t word = words[index];
      uint32_t* next = out + found;
      found += __builtin_popcountll(word);
      do {
#pragma GCC unroll 4
        for (size_t written = 0; written < AtOnce; ++written) {
          *next++ = base + __builtin_ctzll(word | top);
          word &= word - 1;
        }
      } while (word != 0);
    }
  }
  return found;
}

size_t positions(const uint64_t* words, size_t size, uint32_t first, uint32_t* out) {
  const size_t sample = HWY_MIN(size, 32);
  const size_t bits = count(words, sample);
  if (bits > sample * 3) return dense_positions(words, size, first, out);
  return bits > sample ? sparse_positions<4>(words, size, first, out) : sparse_positions<2>(words, size, first, out);
}

}  // namespace coppice::bit_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coppice::bit_kernels {
HWY_EXPORT(count);
HWY_EXPORT(positions);
}  // namespace coppice::bit_kernels

namespace coppice::inline common {

size_t count_bits(std::span<const uint64_t> words) {
  using namespace bit_kernels;
  return HWY_DYNAMIC_DISPATCH(count)(words.data(), words.size());
}

size_t positions_of_bits(std::span<const uint64_t> words, uint32_t first, uint32_t* out) {
  using namespace bit_kernels;
  return HWY_DYNAMIC_DISPATCH(positions)(words.data(), words.size(), first, out);
}

void Bitset::assign(size_t size, bool value) {
  words_.assign((size + 63) / 64, value ? ~uint64_t{0} : 0);
  size_ = size;
  clear_excess();
}

size_t Bitset::count() const {
  return count_bits(words_);
}

void Bitset::clear_excess() {
  if (size_ % 64 != 0) words_.back() &= (uint64_t{1} << (size_ % 64)) - 1;
}

}  // namespace coppice::inline common
#endif
