#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "algorithms/key_packing.h"
#include "common/vectors/buffer.h"
#include "common/vectors/text_arena.h"
#include "common/vectors/vector.h"

namespace coppice::inline algorithms {

/// A hash table that numbers distinct keys from zero, in the order that they are first seen. NULL equals NULL. It is
/// not thread-safe, except for `find`, and allocates little until keys are added.
class KeyTable {
 public:
  /// If `types` is empty, the table starts with its one possible key.
  explicit KeyTable(std::span<const Type> types);

  size_t size() const { return size_; }

  /// Returns the number of each row's key, and adds the keys that are new.
  Buffer<uint32_t> number(std::span<const Vector> keys, size_t rows);
  /// As above, with `hashes` already computed by hash_rows. They are not read if the table has no key columns.
  Buffer<uint32_t> number(std::span<const Vector> keys, const Vector& hashes, size_t rows);
  /// Adds the keys that are new, and returns the first row of each.
  Buffer<uint32_t> add_unseen(std::span<const Vector> keys, size_t rows);
  /// Writes the number of each row's key, or no_row if it is not in the table. Many threads may search at once.
  void find(std::span<const Vector> keys, size_t rows, uint32_t* numbers) const;

  /// Returns `count` keys starting at number `first`, with -0.0 as 0.0. No key may be added while the vectors are in
  /// use.
  std::vector<Vector> keys(size_t first, size_t count) const;
  /// Returns the memory held, excluding text of more than 15 bytes.
  size_t bytes() const { return slots_.size() * sizeof(Slot) + storage_->rows.capacity() * sizeof(uint64_t); }

 private:
  /// The top bits of `tag` give a key's home slot, so the table can be rehashed in one pass without reading any key.
  struct Slot {
    uint32_t tag;
    uint32_t number;
  };
  struct Storage {
    Buffer<uint64_t> rows;
    TextArena long_text;
  };

  void reserve_for(size_t new_keys);

  /// `fixed_words` is the width of a key, or zero for the general case of any width and possibly long text.
  template <size_t fixed_words>
  void find_or_add(const uint64_t* rows, const uint64_t* hashes, size_t count, uint32_t* numbers);

  KeyPacking packing_;
  std::shared_ptr<Storage> storage_;
  Buffer<Slot> slots_;
  int tag_shift_ = 0;
  size_t size_ = 0;
};

}  // namespace coppice::inline algorithms
