#include "expression/functions/text/text_search.h"

#include <algorithm>

#include "common/runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "expression/functions/text/text_search.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace coppice::expression::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// The first place from `from` on where `wanted` lies wholly before `end`, or null. A vector of places is ruled out at
/// a time, by three of its bytes. No byte outside the range is read.
template <size_t most_lanes>
HWY_INLINE const char* find_in_range(const char* from, const char* end, std::string_view wanted) {
  const hn::CappedTag<uint8_t, most_lanes> bytes;
  const size_t lanes = hn::Lanes(bytes);
  const size_t size = wanted.size();
  if (static_cast<size_t>(end - from) < size - 1 + lanes) {
    if constexpr (most_lanes > 8) return find_in_range<8>(from, end, wanted);
    const size_t found = std::string_view(from, end).find(wanted);
    return found == std::string_view::npos ? nullptr : from + found;
  }
  const auto first = hn::Set(bytes, static_cast<uint8_t>(wanted[0]));
  const auto middle = hn::Set(bytes, static_cast<uint8_t>(wanted[size / 2]));
  const auto last = hn::Set(bytes, static_cast<uint8_t>(wanted[size - 1]));
  const char* const final_start = end - (size - 1) - lanes;
  for (;; from = std::min(from + lanes, final_start)) {
    const auto* at = reinterpret_cast<const uint8_t*>(from);
    const auto ends_fit = hn::And(hn::Eq(hn::LoadU(bytes, at), first), hn::Eq(hn::LoadU(bytes, at + size - 1), last));
    uint64_t candidates = 0;
    hn::StoreMaskBits(bytes, hn::And(ends_fit, hn::Eq(hn::LoadU(bytes, at + size / 2), middle)),
                      reinterpret_cast<uint8_t*>(&candidates));
    for (; candidates != 0; candidates &= candidates - 1) {
      const char* const place = from + __builtin_ctzll(candidates);
      if (size <= 3 || std::memcmp(place, wanted.data(), size) == 0) return place;
    }
    if (from == final_start) return nullptr;
  }
}

}  // namespace

void mark_containing(std::span<const std::string_view> texts, std::string_view wanted, int64_t* out) {
  const auto end_of = [&](size_t row) { return texts[row].data() + texts[row].size(); };
  std::fill_n(out, texts.size(), 0);
  for (size_t row = 0, next = 0; row < texts.size(); row = next) {
    for (next = row + 1; next < texts.size() && texts[next].data() == end_of(next - 1);) ++next;
    const char* const end = end_of(next - 1);
    for (const char* from = texts[row].data(); (from = find_in_range<32>(from, end, wanted)) != nullptr;) {
      while (from >= end_of(row)) ++row;
      // A place that runs over into the next text leaves no room for a later one in this.
      out[row] = from + wanted.size() <= end_of(row);
      from = end_of(row);
    }
  }
}

}  // namespace coppice::expression::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coppice::expression {

HWY_EXPORT(mark_containing);

void mark_containing(std::span<const std::string_view> texts, std::string_view wanted, int64_t* out) {
  HWY_DYNAMIC_DISPATCH(mark_containing)(texts, wanted, out);
}

}  // namespace coppice::expression
#endif
