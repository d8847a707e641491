#include "exec/scan/selection.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "common/vectors/bitset.h"
#include "storage/segments/block.h"

namespace coppice::exec {
namespace {

Rows first_rows(size_t count) {
  static const std::vector<uint32_t> all = [] {
    std::vector<uint32_t> rows(storage::block_rows);
    std::iota(rows.begin(), rows.end(), 0);
    return rows;
  }();
  return {all.data(), count};
}

}  // namespace

Selection::Selection(uint32_t capacity)
    : mask_(allocate_shared_bytes(capacity / 8 + 8)),
      list_(allocate_shared_bytes((capacity + 64) * sizeof(uint32_t))) {}

void Selection::select_all(uint32_t rows) {
  count_ = rows_ = rows;
  has_mask_ = has_list_ = false;
}

void Selection::select_mask(uint32_t rows, const uint64_t* words) {
  rows_ = rows;
  has_mask_ = true;
  std::copy_n(words, word_count(), mask());
  mask_changed();
}

void Selection::select_mask_or_list(uint32_t rows, const uint64_t* words) {
  constexpr size_t words_judged = 32;
  rows_ = rows;
  if (word_count() < words_judged || count_bits({words, words_judged}) > words_judged) return select_mask(rows, words);
  set_list(positions_of_bits({words, word_count()}, 0, list_buffer()));
}

uint64_t* Selection::mask() {
  auto* words = reinterpret_cast<uint64_t*>(mask_.get());
  if (std::exchange(has_mask_, true)) return words;
  if (count_ == rows_) {
    std::fill_n(words, rows_ / 64, UINT64_MAX);
    words[rows_ / 64] = (uint64_t{1} << (rows_ % 64)) - 1;
  } else {
    std::fill_n(words, word_count(), 0);
    for (const uint32_t row : list()) words[row / 64] |= uint64_t{1} << (row % 64);
  }
  return words;
}

void Selection::mask_changed() {
  count_ = count_bits({mask(), word_count()});
  has_list_ = false;
}

Rows Selection::list() {
  if (count_ == rows_) return first_rows(rows_);
  if (!std::exchange(has_list_, true)) positions_of_bits({mask(), word_count()}, 0, list_buffer());
  return {list_buffer(), count_};
}

void Selection::set_list(size_t count) {
  count_ = count;
  has_list_ = true;
  has_mask_ = false;
}

}  // namespace coppice::exec
