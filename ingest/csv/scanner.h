#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "ingest/text/fields.h"

namespace coppice::ingest {

/// '\0' stands for none.
struct Dialect {
  char delimiter = ',';
  char quote = '"';
  char escape = '"';
};

/// Cuts a chunk of CSV into fields. A quote opens a field only where nothing but spaces stands before it.
class CsvScanner {
 public:
  enum class Flaw : uint8_t { None, UnclosedQuote, TextAfterQuote };

  struct Row {
    size_t fields = 0;
    Flaw flaw = Flaw::None;
    size_t flawed_field = 0;
  };

  CsvScanner(const Chunk& chunk, Dialect dialect);

  bool at_end() const { return position_ >= text_.size(); }
  size_t position() const { return std::min(position_, text_.size()); }

  /// Stores as many of the row's fields as `cells` holds. After an unclosed quote it goes on at the next line.
  Row next_row(std::span<Cell> cells);

  /// What the cells so far point into: the chunk, or a copy of it with the escapes undone.
  const std::shared_ptr<std::byte>& bytes() const { return bytes_; }
  std::string_view text(Cell cell) const {
    return {reinterpret_cast<const char*>(bytes_.get()) + cell.begin, cell.size()};
  }

 private:
  /// Returns where the field's end is to be looked for.
  size_t take_quoted(size_t opening, Cell& cell, Row& row);
  size_t unescape(size_t begin, size_t end);

  std::string_view text_;
  Dialect dialect_;
  std::shared_ptr<std::byte> bytes_;
  std::shared_ptr<std::byte> marks_;  ///< a bit for each delimiter and line end
  bool has_quotes_;
  size_t position_ = 0;
};

/// How many bytes of `text`, which starts at a row, CsvScanner would read as whole rows.
size_t whole_csv_rows(std::string_view text, Dialect dialect);

}  // namespace coppice::ingest
