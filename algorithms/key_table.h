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

/// Numbers distinct keys from zero, in the order that they are first seen. NULL equals NULL. It is for one thread at a
/// time, and allocates little until keys arrive.
class KeyTable {
 public:
  /// With no type there is one key, from the start.
  explicit KeyTable(std::span<const Type> types);

  size_t size() const { return size_; }

  /// Returns the number of each row's key, and adds the keys that are new.
  Buffer<uint32_t> number(std::span<const Vector> keys, size_t rows);
  /// The same for a caller that has `hashes` from hash_rows already. A table without key columns does not read them.
  Buffer<uint32_t> number(std::span<const Vector> keys, const Vector& hashes, size_t rows);
  /// Adds the keys that are new, and returns the first row of each.
  Buffer<uint32_t> add_unseen(std::span<const Vector> keys, size_t rows);
  /// Writes the number of each row's key, or no_row if it is not in the table. Many threads may search at once.
  void find(std::span<const Vector> keys, size_t rows, uint32_t* numbers) const;

  /// A range of the keys, with -0.0 given as 0.0. No key may be added while the vectors are in use.
  std::vector<Vector> keys(size_t first, size_t count) const;
  /// The memory held, apart from text of more than 15 bytes.
  size_t bytes() const { return slots_.size() * sizeof(Slot) + storage_->rows.capacity() * sizeof(uint64_t); }

 private:
  /// The top of `tag` gives a key's first slot, so the table grows in one sweep, without reading a key.
  struct Slot {
    uint32_t tag;
    uint32_t number;
  };
  struct Storage {
    Buffer<uint64_t> rows;
    TextArena long_text;
  };

  void reserve_for(size_t new_keys);

  /// `fixed_words` is zero for keys of any width, with long text or not.
  template <size_t fixed_words>
  void find_or_add(const uint64_t* rows, const uint64_t* hashes, size_t count, uint32_t* numbers);

  KeyPacking packing_;
  std::shared_ptr<Storage> storage_;
  Buffer<Slot> slots_;
  int tag_shift_ = 0;
  size_t size_ = 0;
};

}  // namespace coppice::inline algorithms
