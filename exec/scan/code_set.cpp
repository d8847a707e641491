#include "exec/scan/code_set.h"

#include <algorithm>

#include "storage/segments/gather_codes.h"

namespace coppice::exec {
namespace {

constexpr size_t most_compared_ranges = 6;

// A kernel visits every row, so a list wins once fewer than one row in so many is left.
constexpr size_t one_in_for_ranges = 40;
constexpr size_t one_in_for_bits = 2;

// Past this a bit for each code costs more to prepare than searching the ranges for each row.
constexpr size_t most_bits_for_each_row = 256;

CodeBits view_of(const Bitset& bits) {
  return {.words = bits.words().data(), .last = static_cast<uint32_t>(bits.size() - 1)};
}

/// Runs `kernel(codes, mask)` on all the block's codes where one row in `one_in` is selected, and otherwise on the
/// codes of the selected rows, gathered side by side.
template <typename Kernel>
void run_kernel(const storage::Block& block, Selection& selection, size_t one_in, const Kernel& kernel) {
  if (selection.is_denser_than(one_in)) {
    kernel(Codes::of(block), selection.mask());
    return selection.mask_changed();
  }
  constexpr size_t stretch = 4096;
  alignas(64) uint32_t gathered[stretch];
  uint64_t mask[stretch / 64];
  const Rows rows = selection.list();
  size_t kept = 0;
  for (size_t first = 0; first < rows.size(); first += stretch) {
    const Rows some = rows.subspan(first, std::min(stretch, rows.size() - first));
    const size_t words = (some.size() + 63) / 64;
    std::fill_n(gathered + (words - 1) * 64, 64, 0);
    block.with_codes([&](const auto* codes) {
      storage::gather_codes(codes, some, [&](size_t i, uint32_t code) { gathered[i] = code; });
    });
    std::fill_n(mask, words, UINT64_MAX);
    mask[words - 1] >>= words * 64 - some.size();
    kernel({gathered, sizeof(uint32_t), words * 64}, mask);
    kept += compress_rows(some.data(), {mask, words}, selection.list_buffer() + kept);
  }
  selection.set_list(kept);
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
  if (has_few_ranges()) return keep_code_ranges(Codes::of(block), ranges_, mask);
  keep_code_bits(Codes::of(block), view_of(as_bits()), mask);
}

void CodeSet::keep(const storage::Block& block, Selection& selection) const {
  if (ranges_.empty()) return selection.select_none();
  if (has_few_ranges()) {
    const auto kernel = [&](Codes codes, uint64_t* mask) { keep_code_ranges(codes, ranges_, mask); };
    return run_kernel(block, selection, one_in_for_ranges / ranges_.size(), kernel);
  }
  if ((ranges_.back().first + ranges_.back().span) / most_bits_for_each_row <= selection.count()) {
    return keep_code_bits(block, view_of(as_bits()), selection);
  }
  selection.keep_listed([&](uint32_t row) {
    const uint32_t code = Codes::of(block).at(row);
    const auto after = std::ranges::upper_bound(ranges_, code, {}, &CodeRange::first);
    return after != ranges_.begin() && after[-1].has(code);
  });
}

void keep_code_bits(const storage::Block& block, CodeBits bits, Selection& selection) {
  run_kernel(block, selection, one_in_for_bits,
             [&](Codes codes, uint64_t* mask) { keep_code_bits(codes, bits, mask); });
}

}  // namespace coppice::exec
