#include "algorithms/key_table.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "algorithms/row_hash.h"
#include "common/runtime/error.h"
#include "common/vectors/batch.h"

namespace coppice::inline algorithms {
namespace {

constexpr size_t max_keys = size_t{1} << 31;

/// A table with more slots than this does not fit in the L2 cache.
constexpr size_t cached_slots = size_t{1} << 14;

/// How many rows ahead a key is prefetched. Its slot is prefetched twice as early.
constexpr size_t lookahead = 12;

uint32_t tag_of(uint64_t hash) {
  return static_cast<uint32_t>(hash >> 32);
}

}  // namespace

KeyTable::KeyTable(std::span<const Type> types)
    : packing_(types), storage_(std::make_shared<Storage>()), size_(types.empty() ? 1 : 0) {}

Buffer<uint32_t> KeyTable::number(std::span<const Vector> keys, const Vector& hashes, size_t rows) {
  const size_t words = packing_.words();
  Buffer<uint32_t> numbers(rows);
  if (words == 0) {
    std::ranges::fill(numbers, 0);
    return numbers;
  }
  constexpr decltype(&KeyTable::find_or_add<0>) by_width[] = {&KeyTable::find_or_add<0>, &KeyTable::find_or_add<1>,
                                                              &KeyTable::find_or_add<2>, &KeyTable::find_or_add<3>,
                                                              &KeyTable::find_or_add<4>};
  Buffer<uint64_t> packed(std::min(rows, batch_rows) * words);
  for (size_t first = 0; first < rows; first += batch_rows) {
    const size_t count = std::min(batch_rows, rows - first);
    const bool has_long_text = packing_.pack(keys, first, count, packed.data());
    reserve_for(count);
    const auto search = by_width[has_long_text || words >= std::size(by_width) ? 0 : words];
    (this->*search)(packed.data(), hashes.data<uint64_t>() + first, count, &numbers[first]);
  }
  return numbers;
}

Buffer<uint32_t> KeyTable::number(std::span<const Vector> keys, size_t rows) {
  return number(keys, keys.empty() ? Vector() : hash_rows(keys, rows), rows);
}

Buffer<uint32_t> KeyTable::add_unseen(std::span<const Vector> keys, size_t rows) {
  size_t next = size_;
  const Buffer<uint32_t> numbers = number(keys, rows);
  return rows_where(rows, [&](size_t row) {
    const bool is_first = numbers[row] == next;
    next += is_first ? 1 : 0;
    return is_first;
  });
}

void KeyTable::find(std::span<const Vector> keys, size_t rows, uint32_t* numbers) const {
  if (slots_.empty()) {
    std::fill_n(numbers, rows, size_ == 0 ? no_row : 0);
    return;
  }
  const Vector hashes = hash_rows(keys, rows);
  const size_t words = packing_.words();
  Buffer<uint64_t> packed(std::min(rows, batch_rows) * words);
  const auto tag_at = [&](size_t row) { return tag_of(hashes.data<uint64_t>()[row]); };
  for (size_t row = 0; row < rows; ++row) {
    if (row % batch_rows == 0) packing_.pack(keys, row, std::min(batch_rows, rows - row), packed.data());
    if (row + lookahead < rows) __builtin_prefetch(&slots_[tag_at(row + lookahead) >> tag_shift_]);
    const auto ends_search = [&](Slot slot) {
      return slot.number == no_row || (slot.tag == tag_at(row) && packing_.equal(&packed[row % batch_rows * words],
                                                                                 &storage_->rows[slot.number * words]));
    };
    size_t place = tag_at(row) >> tag_shift_;
    while (!ends_search(slots_[place])) place = (place + 1) & (slots_.size() - 1);
    numbers[row] = slots_[place].number;
  }
}

std::vector<Vector> KeyTable::keys(size_t first, size_t count) const {
  return packing_.unpack(storage_->rows.data() + first * packing_.words(), count, storage_);
}

void KeyTable::reserve_for(size_t new_keys) {
  const size_t keys = size_ + new_keys;
  if (keys > max_keys) throw Error(sqlstate::program_limit_exceeded, "too many distinct keys for one hash table");
  Buffer<uint64_t>& rows = storage_->rows;
  if (rows.size() < keys * packing_.words()) rows.resize(keys * packing_.words());
  if (keys * 3 <= slots_.size() * 2) return;

  Buffer<Slot> larger(std::bit_ceil(keys * 3 / 2 + 1));
  std::memset(larger.data(), 0xff, larger.size() * sizeof(Slot));
  tag_shift_ = 32 - std::countr_zero(larger.size());
  const size_t mask = larger.size() - 1;
  for (const Slot slot : slots_) {
    if (slot.number == no_row) continue;
    size_t place = slot.tag >> tag_shift_;
    while (larger[place].number != no_row) place = (place + 1) & mask;
    larger[place] = slot;
  }
  slots_ = std::move(larger);
}

template <size_t fixed_words>
void KeyTable::find_or_add(const uint64_t* rows, const uint64_t* hashes, size_t count, uint32_t* numbers) {
  const size_t words = fixed_words == 0 ? packing_.words() : fixed_words;
  const size_t mask = slots_.size() - 1;
  const int shift = tag_shift_;
  Slot* const slots = slots_.data();
  uint64_t* const stored = storage_->rows.data();
  const auto equal = [&](const uint64_t* a, const uint64_t* b) {
    return fixed_words == 0 ? packing_.equal(a, b) : std::memcmp(a, b, fixed_words * sizeof(uint64_t)) == 0;
  };

  const size_t prefetch_end = slots_.size() > cached_slots ? count - std::min(count, 2 * lookahead) : 0;
  for (size_t i = 0; i < count; ++i, rows += words) {
    if (i < prefetch_end) {
      __builtin_prefetch(&slots[tag_of(hashes[i + 2 * lookahead]) >> shift]);
      const uint32_t coming_tag = tag_of(hashes[i + lookahead]);
      const Slot home = slots[coming_tag >> shift];
      const Slot next = slots[((coming_tag >> shift) + 1) & mask];
      const uint32_t likely =
          (home.number & -uint32_t{home.tag == coming_tag}) | (next.number & -uint32_t{next.tag == coming_tag});
      __builtin_prefetch(stored + std::min<size_t>(likely, size_) * words);
    }
    const uint32_t tag = tag_of(hashes[i]);
    size_t place = tag >> shift;
    while (slots[place].number != no_row &&
           (slots[place].tag != tag || !equal(rows, stored + slots[place].number * words))) {
      place = (place + 1) & mask;
    }
    if (slots[place].number == no_row) {
      uint64_t* row = stored + size_ * words;
      std::memcpy(row, rows, words * sizeof(uint64_t));
      if (fixed_words == 0) packing_.copy_long_text(row, storage_->long_text);
      slots[place] = {tag, static_cast<uint32_t>(size_++)};
    }
    numbers[i] = slots[place].number;
  }
}

}  // namespace coppice::inline algorithms
