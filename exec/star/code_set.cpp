#include "exec/star/code_set.h"

#include <algorithm>

namespace coppice::exec {
namespace {

constexpr size_t most_compared_ranges = 6;

// A kernel visits every row, so a list wins once fewer than one row in so many is left.
constexpr size_t one_in_for_ranges = 40;
constexpr size_t one_in_for_bits = 3;

// Past this a bit for each code costs more to prepare than searching the ranges for each row.
constexpr size_t most_bits_for_each_row = 256;

CodeBits view_of(const Bitset& bits) {
  return {.words = bits.words().data(), .last = static_cast<uint32_t>(bits.size() - 1)};
}

}  // namespace

void CodeSet::add(uint32_t first, uint32_t last) {
  if (!ranges_.empty() && ranges_.back().first + ranges_.back().span + 1 == first) {
    ranges_.back().span = last - ranges_.back().first;
  } else {
    ranges_.push_back({first, last - first});
  }
}

CodeSet CodeSet::of(Rows codes) {
  CodeSet set;
  for (const uint32_t code : codes) set.add(code, code);
  return set;
}

bool CodeSet::has_few_ranges() const {
  return ranges_.size() <= most_compared_ranges;
}

/// The last bit stands for all greater codes.
Bitset CodeSet::as_bits() const {
  Bitset bits(size_t{ranges_.back().first} + ranges_.back().span + 2);
  for (const CodeRange range : ranges_) {
    for (size_t code = range.first, end = code + range.span + 1; code < end;) {
      const size_t count = std::min(64 - code % 64, end - code);
      bits.mutable_words()[code / 64] |= UINT64_MAX >> (64 - count) << (code % 64);
      code += count;
    }
  }
  return bits;
}

void CodeSet::keep(const storage::Block& block, uint64_t* mask) const {
  if (has_few_ranges()) return keep_code_ranges(block, ranges_, mask);
  keep_code_bits(block, view_of(as_bits()), mask);
}

void CodeSet::keep(const storage::Block& block, Selection& selection) const {
  if (ranges_.empty()) return selection.select_none();
  if (has_few_ranges() && selection.is_denser_than(one_in_for_ranges / ranges_.size())) {
    keep_code_ranges(block, ranges_, selection.mask());
    return selection.mask_changed();
  }
  if (ranges_.size() > 1 &&
      (ranges_.back().first + ranges_.back().span) / most_bits_for_each_row <= selection.count()) {
    return keep_code_bits(block, view_of(as_bits()), selection);
  }
  block.with_codes([&](const auto* codes) {
    const CodeRange first = ranges_[0];
    if (ranges_.size() == 1) return selection.keep_listed([=](uint32_t row) { return first.has(codes[row]); });
    selection.keep_listed([&](uint32_t row) {
      const auto after = std::ranges::upper_bound(ranges_, codes[row], {}, &CodeRange::first);
      return after != ranges_.begin() && after[-1].has(codes[row]);
    });
  });
}

void keep_code_bits(const storage::Block& block, CodeBits bits, Selection& selection) {
  if (selection.is_denser_than(one_in_for_bits)) {
    keep_code_bits(block, bits, selection.mask());
    return selection.mask_changed();
  }
  block.with_codes(
      [&](const auto* codes) { selection.keep_listed([=](uint32_t row) { return bits.has(codes[row]); }); });
}

}  // namespace coppice::exec
