#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "common/vectors/vector.h"

namespace coppice::exec {

/// The rows of one block that are still in play. They are a mask while many are, so that filters run on whole vectors,
/// and a list once few are. Each form is made from the other when it is asked for.
class Selection {
 public:
  /// For blocks of up to `capacity` rows.
  explicit Selection(uint32_t capacity);

  void select_all(uint32_t rows);
  void select_none() { set_list(0); }

  /// `words` has a bit for each of the `rows`, and none past them.
  void select_mask(uint32_t rows, const uint64_t* words);

  /// The same, but rows that look sparse are listed at once, which saves copying and counting the words.
  void select_mask_or_list(uint32_t rows, const uint64_t* words);

  uint32_t rows() const { return rows_; }
  size_t count() const { return count_; }
  size_t word_count() const { return (rows_ + 63) / 64; }

  /// Whether at least one row in `one_in` is selected.
  bool is_denser_than(size_t one_in) const { return count_ * one_in >= rows_; }

  /// Call mask_changed after writing to it.
  uint64_t* mask();
  void mask_changed();

  /// Ascending.
  Rows list();

  /// Where a filter writes the rows that it keeps, while it reads list(). It then calls set_list.
  uint32_t* list_buffer() { return reinterpret_cast<uint32_t*>(list_.get()); }
  void set_list(size_t count);

  template <typename Test>
  void keep_listed(const Test& passes) {
    uint32_t* kept = list_buffer();
    for (const uint32_t row : list()) {
      *kept = row;
      kept += passes(row);
    }
    set_list(kept - list_buffer());
  }

 private:
  std::shared_ptr<std::byte> mask_;
  std::shared_ptr<std::byte> list_;
  uint32_t rows_ = 0;
  size_t count_ = 0;
  bool has_mask_ = false;
  bool has_list_ = false;
};

}  // namespace coppice::exec
