#include "ingest/text/byte_search.h"

#include "common/runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ingest/text/byte_search.cpp"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace coppice::ingest::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Bytes = hn::CappedTag<uint8_t, 64>;

void mark_kernel(const uint8_t* text, size_t words, std::array<char, 3> wanted, uint64_t* marks) {
  const Bytes tag;
  const auto first = hn::Set(tag, wanted[0]);
  const auto second = hn::Set(tag, wanted[1]);
  const auto third = hn::Set(tag, wanted[2]);
  for (size_t word = 0; word < words; ++word) {
    uint64_t found = 0;
    for (size_t lane = 0; lane < 64; lane += hn::Lanes(tag)) {
      const auto bytes = hn::LoadU(tag, text + word * 64 + lane);
      uint64_t bits = 0;
      hn::StoreMaskBits(tag, hn::Or(hn::Or(hn::Eq(bytes, first), hn::Eq(bytes, second)), hn::Eq(bytes, third)),
                        reinterpret_cast<uint8_t*>(&bits));
      found |= bits << lane;
    }
    marks[word] = found;
  }
}

uint64_t line_ends_kernel(const uint8_t* text, size_t size) {
  const Bytes tag;
  const auto line_feed = hn::Set(tag, '\n');
  const auto carriage_return = hn::Set(tag, '\r');
  uint64_t count = 0;
  size_t at = 0;
  for (; at + hn::Lanes(tag) < size; at += hn::Lanes(tag)) {
    const auto bytes = hn::LoadU(tag, text + at);
    const auto lone_return =
        hn::AndNot(hn::Eq(hn::LoadU(tag, text + at + 1), line_feed), hn::Eq(bytes, carriage_return));
    count += hn::CountTrue(tag, hn::Or(hn::Eq(bytes, line_feed), lone_return));
  }
  for (; at < size; ++at) count += text[at] == '\n' || (text[at] == '\r' && (at + 1 == size || text[at + 1] != '\n'));
  return count;
}

size_t ascii_kernel(const uint8_t* text, size_t size) {
  const Bytes tag;
  size_t at = 0;
  for (; at + hn::Lanes(tag) <= size; at += hn::Lanes(tag)) {
    if (!hn::AllFalse(tag, hn::TestBit(hn::LoadU(tag, text + at), hn::Set(tag, 0x80)))) break;
  }
  while (at < size && text[at] < 0x80) ++at;
  return at;
}

}  // namespace coppice::ingest::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coppice::ingest {

HWY_EXPORT(mark_kernel);
HWY_EXPORT(line_ends_kernel);
HWY_EXPORT(ascii_kernel);

void mark_bytes(const char* text, size_t words, std::array<char, 3> wanted, uint64_t* marks) {
  HWY_DYNAMIC_DISPATCH(mark_kernel)(reinterpret_cast<const uint8_t*>(text), words, wanted, marks);
}

uint64_t count_line_ends(std::string_view text) {
  return HWY_DYNAMIC_DISPATCH(line_ends_kernel)(reinterpret_cast<const uint8_t*>(text.data()), text.size());
}

size_t ascii_prefix(std::string_view text) {
  return HWY_DYNAMIC_DISPATCH(ascii_kernel)(reinterpret_cast<const uint8_t*>(text.data()), text.size());
}

}  // namespace coppice::ingest
#endif
