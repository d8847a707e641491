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

// The stored form of cells. Numbers are kept as their distance from the column's least, in as few bytes as will do.
namespace coppice::index::cube {

/// A column of stored numbers. The bytes that it points into must be padded, as those of a part are.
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

/// Cells as they are stored. A query reads few of a page's cells, so the cache holds it packed.
class Page {
 public:
  /// Throws XX001 where the bytes are not a page of these states.
  Page(storage::PartBytes bytes, const std::vector<State>& states);

  size_t size() const { return size_; }
  size_t bytes() const;
  const std::vector<PackedNumbers<uint32_t>>& keys() const { return keys_; }

  /// Some of the cells of one page.
  struct Selection {
    std::shared_ptr<const Page> page;
    std::vector<uint32_t> cells;
  };

  /// The state at `position` of the selected cells, of which there are `count` in all.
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

/// All the cells of the pages, of which there is at least one.
Cells unpack(std::span<const std::shared_ptr<const Page>> pages, const std::vector<State>& states);

/// How many of the cells from `first` on make the next page.
size_t page_size(const Cells& cells, size_t first);

std::string encode_page(const Cells& cells, size_t first, size_t count, const std::vector<State>& states);

/// Columns of equal length, whose rows are distinct. The reader's bytes must be padded.
void write_code_columns(ByteWriter& out, const std::vector<Codes>& columns, size_t first, size_t count);
std::vector<Codes> read_code_columns(ByteReader& in);

}  // namespace coppice::index::cube
