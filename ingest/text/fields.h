#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/runtime/memory.h"
#include "common/runtime/sqlstate.h"

// CSV and JSON are both cut into chunks of whole rows, and each chunk into a grid of cells. All the rest is shared.
namespace coppice::ingest {

/// Whole rows of UTF-8 text. A line feed and allocation_padding follow the text, so that scans need no bound.
class Chunk {
 public:
  /// `bytes` have room for one more than `size`.
  Chunk(std::shared_ptr<std::byte> bytes, size_t size, uint64_t first_line);
  static Chunk copy_of(std::string_view text, uint64_t first_line);

  std::string_view text() const { return {reinterpret_cast<const char*>(bytes_.get()), size_}; }
  const std::shared_ptr<std::byte>& bytes() const { return bytes_; }
  uint64_t first_line() const { return first_line_; }
  uint64_t line_at(size_t offset) const;

 private:
  std::shared_ptr<std::byte> bytes_;
  size_t size_;
  uint64_t first_line_;
};

enum class CellKind : uint8_t {
  Bare,
  Quoted,
  Null,    ///< JSON's null
  Absent,  ///< a key that the object lacks
};

/// A stretch of a grid's bytes, without its quotes and escapes.
struct Cell {
  uint32_t begin;
  uint32_t size_and_kind;

  static Cell of(size_t begin, size_t size, CellKind kind) {
    return {static_cast<uint32_t>(begin), static_cast<uint32_t>(size << 2 | static_cast<size_t>(kind))};
  }
  uint32_t size() const { return size_and_kind >> 2; }
  CellKind kind() const { return static_cast<CellKind>(size_and_kind & 3); }
};

/// Why a row cannot be loaded.
struct RowProblem {
  uint32_t offset = 0;  ///< where the row starts in its chunk
  std::optional<size_t> column;
  SqlState state;
  std::string message;
};

/// The well-formed rows of a chunk.
struct CellGrid {
  std::shared_ptr<std::byte> bytes;  ///< padded as a chunk's are
  size_t width = 0;
  std::shared_ptr<std::byte> cells;     ///< a Cell for each column, row after row
  TrackedVector<uint32_t> row_offsets;  ///< where each row starts in the chunk
  std::vector<std::string> keys;        ///< JSON only: the names of the columns that this chunk has
  std::vector<std::string> nested_keys;
  std::vector<RowProblem> problems;
  uint64_t empty_rows = 0;

  size_t rows() const { return row_offsets.size(); }
  Cell at(size_t row, size_t column) const { return reinterpret_cast<const Cell*>(cells.get())[row * width + column]; }
  std::string_view text(Cell cell) const {
    return {reinterpret_cast<const char*>(bytes.get()) + cell.begin, cell.size()};
  }
};

class TextFormat {
 public:
  virtual ~TextFormat() = default;

  /// How many bytes of `text`, which starts at a row, are whole rows. It is called in the file's order, and `is_last`
  /// means that the file ends with `text`.
  virtual size_t whole_rows(std::string_view text, bool is_last) = 0;

  /// Any thread may call it.
  virtual CellGrid split(const Chunk& chunk) const = 0;
};

/// What the start of a file says about the rest.
struct TextLayout {
  std::unique_ptr<TextFormat> format;
  uint64_t first_line = 1;  ///< of the first row of data
  bool is_json = false;

  // CSV only.
  std::vector<std::string> names;  ///< one for each field of a row, empty where the file gives none
  bool has_header = false;
  bool trim = false;
  char delimiter = ',';
};

/// The position after the last line end of `text`, or 0. A carriage return at the very end may be half of one.
size_t after_last_line_end(std::string_view text);

}  // namespace coppice::ingest
