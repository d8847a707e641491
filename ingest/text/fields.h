#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/runtime/memory.h"
#include "common/runtime/sqlstate.h"

// The structures that the CSV and JSON readers share. Both split their input into chunks of complete rows, and each
// chunk into a grid of fields. From there on, the same code handles both formats.
namespace coppice::ingest {

/// Complete rows of UTF-8 text. The text is followed by a line feed and by allocation_padding, so scans need no bounds
/// check.
class Chunk {
 public:
  /// `bytes` must have room for `size + 1` bytes.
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

enum class FieldKind : uint8_t {
  Bare,
  Quoted,
  Null,    ///< JSON's null
  Absent,  ///< a key that the object lacks
};

/// The location of a field's text in a grid's bytes, without its quotes and escapes.
struct Field {
  uint32_t begin;
  uint32_t size_and_kind;

  static Field of(size_t begin, size_t size, FieldKind kind) {
    return {static_cast<uint32_t>(begin), static_cast<uint32_t>(size << 2 | static_cast<size_t>(kind))};
  }
  uint32_t size() const { return size_and_kind >> 2; }
  FieldKind kind() const { return static_cast<FieldKind>(size_and_kind & 3); }
};

/// Why a row cannot be loaded.
struct RowProblem {
  uint32_t offset = 0;  ///< where the row starts in its chunk
  std::optional<size_t> column;
  SqlState state;
  std::string message;
};

/// The well-formed rows of a chunk.
struct FieldGrid {
  std::shared_ptr<std::byte> bytes;  ///< padded like a chunk's
  size_t width = 0;
  std::shared_ptr<std::byte> fields;    ///< one Field per column, in row-major order
  TrackedVector<uint32_t> row_offsets;  ///< where each row starts in the chunk
  std::vector<std::string> keys;        ///< JSON only: the names of the columns that this chunk has
  std::vector<std::string> nested_keys;
  std::vector<RowProblem> problems;
  uint64_t empty_rows = 0;

  size_t rows() const { return row_offsets.size(); }
  Field at(size_t row, size_t column) const {
    return reinterpret_cast<const Field*>(fields.get())[row * width + column];
  }
  std::string_view text(Field field) const {
    return {reinterpret_cast<const char*>(bytes.get()) + field.begin, field.size()};
  }
};

class TextFormat {
 public:
  virtual ~TextFormat() = default;

  /// Returns the length of the longest prefix of `text` that consists of complete rows. `text` starts at a row, and
  /// calls come in file order. `is_last` means that the file ends with `text`.
  virtual size_t whole_rows(std::string_view text, bool is_last) = 0;

  /// Splits a chunk into fields. Thread-safe.
  virtual FieldGrid split(const Chunk& chunk) const = 0;
};

/// What was detected at the start of a file, and applies to the rest.
struct TextLayout {
  std::unique_ptr<TextFormat> format;
  uint64_t first_line = 1;  ///< the line of the first row of data
  bool is_json = false;

  // The remaining members apply only to CSV.
  std::vector<std::string> names;  ///< one per field of a row; a name is empty if the file gives none
  bool has_header = false;
  bool trim = false;
  char delimiter = ',';
};

/// Returns the position after the last line end of `text`, or 0 if there is none. A final carriage return is ignored,
/// because it may be the first half of a CRLF.
size_t after_last_line_end(std::string_view text);

}  // namespace coppice::ingest
