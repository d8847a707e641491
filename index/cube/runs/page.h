#pragma once

#include <cstddef>
#include <cstring>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "common/types/bytes.h"
#include "index/cube/build/cells.h"
#include "storage/files/part_file.h"

// The stored form of cells. Numbers use frame-of-reference encoding: each is stored as its distance from the column's
// minimum, in the fewest whole bytes that fit them all.
namespace coppice::index::cube {

/// A column of stored numbers. Reads may run past its end, so the bytes must be padded, as PartBytes are.
template <typename Unsigned>
struct PackedNumbers {
  const char* bytes = nullptr;
  size_t width = 0;
  Unsigned least = 0;
  Unsigned mask = 0;

  Unsigned operator[](size_t position) const {
    Unsigned distance;
    std::memcpy(&distance, bytes + position * width, sizeof distance);
    return least + (distance & mask);
  }
};

/// One page of cells in stored form. A query reads few of a page's cells, so the cache keeps the page packed.
class Page {
 public:
  /// Throws `data_corrupted` if the bytes are not a page with these states.
  Page(storage::PartBytes bytes, const std::vector<State>& states);

  size_t size() const { return size_; }
  size_t bytes() const;
  const std::vector<PackedNumbers<uint32_t>>& keys() const { return keys_; }

  /// Some of the cells of one page.
  struct Selection {
    std::shared_ptr<const Page> page;
    std::vector<uint32_t> cells;
  };

  /// Reads the state at `position` from the selected cells. `count` is the total number of selected cells.
  static Vector read_state(const State& state, size_t position, std::span<const Selection> selections, size_t count);

 private:
  struct StateColumn {
    const uint8_t* nulls = nullptr;
    PackedNumbers<uint64_t> narrow;
    PackedNumbers<UInt128> wide;
    Vector text;
  };

  storage::PartBytes bytes_;
  size_t size_ = 0;
  std::vector<PackedNumbers<uint32_t>> keys_;
  std::vector<StateColumn> states_;
};

/// Unpacks all the cells of `pages`, which must not be empty.
Cells unpack(std::span<const std::shared_ptr<const Page>> pages, const std::vector<State>& states);

/// Returns how many cells, starting at `first`, should go into the next page.
size_t page_size(const Cells& cells, size_t first);

std::string encode_page(const Cells& cells, size_t first, size_t count, const std::vector<State>& states);

/// The columns must have equal lengths, and their rows must be distinct. The bytes of `in` must be padded.
void write_code_columns(ByteWriter& out, const std::vector<Codes>& columns, size_t first, size_t count);
std::vector<Codes> read_code_columns(ByteReader& in);

}  // namespace coppice::index::cube
