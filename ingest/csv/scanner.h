#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "ingest/text/fields.h"

namespace coppice::ingest {

/// The special characters of a CSV file. '\0' means that the file has no such character.
struct Dialect {
  char delimiter = ',';
  char quote = '"';
  char escape = '"';
};

/// Splits a chunk of CSV into fields. A quote starts a quoted field only if nothing but spaces precedes it in the
/// field.
class CsvScanner {
 public:
  enum class Flaw : uint8_t { None, UnclosedQuote, TextAfterQuote };

  struct Row {
    size_t field_count = 0;
    Flaw flaw = Flaw::None;
    size_t flawed_field = 0;
  };

  CsvScanner(const Chunk& chunk, Dialect dialect);

  bool at_end() const { return position_ >= text_.size(); }
  size_t position() const { return std::min(position_, text_.size()); }

  /// Scans one row, and stores as many of its fields as fit in `fields`. After an unclosed quote, scanning resumes at
  /// the next line.
  Row next_row(std::span<Field> fields);

  /// The bytes that the fields scanned so far point into: the chunk, or a copy of it with the escapes removed.
  const std::shared_ptr<std::byte>& bytes() const { return bytes_; }
  std::string_view text(Field field) const {
    return {reinterpret_cast<const char*>(bytes_.get()) + field.begin, field.size()};
  }

 private:
  /// Scans a quoted field, and returns the position from which to search for the delimiter that ends it.
  size_t take_quoted(size_t opening, Field& field, Row& row);
  size_t unescape(size_t begin, size_t end);

  std::string_view text_;
  Dialect dialect_;
  std::shared_ptr<std::byte> bytes_;
  std::shared_ptr<std::byte> marks_;  ///< one bit per byte, set at delimiters and line ends
  bool has_quotes_;
  size_t position_ = 0;
};

/// Returns the length of the longest prefix of `text` that consists of complete rows. `text` must start at a row.
size_t whole_csv_rows(std::string_view text, Dialect dialect);

}  // namespace coppice::ingest
