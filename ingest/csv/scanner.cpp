#include "ingest/csv/scanner.h"

#include <bit>

#include "ingest/text/byte_search.h"

namespace coppice::ingest {
namespace {

constexpr size_t nowhere = std::string_view::npos;

bool is_line_end(char letter) {
  return letter == '\n' || letter == '\r';
}

bool is_padding(char letter, Dialect dialect) {
  return letter == ' ' && dialect.delimiter != ' ';
}

/// Maps '\0', which means that there is no such character, to a number that no byte equals.
int comparable(char character) {
  return character == '\0' ? 256 : character;
}

size_t closing_quote(std::string_view text, size_t opening, Dialect dialect, bool& has_escapes) {
  if (dialect.escape == dialect.quote || dialect.escape == '\0') {
    for (size_t at = opening + 1; (at = text.find(dialect.quote, at)) != nowhere; at += 2) {
      if (at + 1 == text.size() || text[at + 1] != dialect.quote) return at;
      has_escapes = true;
    }
    return nowhere;
  }
  for (size_t at = opening + 1; at < text.size(); ++at) {
    if (text[at] == dialect.quote) return at;
    if (text[at] != dialect.escape) continue;
    has_escapes = true;
    ++at;
  }
  return nowhere;
}

}  // namespace

CsvScanner::CsvScanner(const Chunk& chunk, Dialect dialect)
    : text_(chunk.text()),
      dialect_(dialect),
      bytes_(chunk.bytes()),
      has_quotes_(dialect.quote != '\0' && text_.find(dialect.quote) != nowhere) {
  const size_t words = text_.size() / 64 + 1;
  marks_ = allocate_shared_bytes(words * sizeof(uint64_t));
  mark_bytes(reinterpret_cast<const char*>(bytes_.get()), words,
             {dialect.delimiter == '\0' ? '\n' : dialect.delimiter, '\n', '\r'},
             reinterpret_cast<uint64_t*>(marks_.get()));
}

CsvScanner::Row CsvScanner::next_row(std::span<Field> fields) {
  const char* text = text_.data();
  const auto* marks = reinterpret_cast<const uint64_t*>(marks_.get());
  const int delimiter = comparable(dialect_.delimiter);
  const int quote = comparable(dialect_.quote);
  const bool has_quotes = has_quotes_;
  Row row;
  size_t field_count = 0;
  size_t begin = position_;
  size_t word = begin / 64;
  uint64_t bits = marks[word] & ~uint64_t{0} << begin % 64;
  const auto next_mark = [&] {
    while (bits == 0) bits = marks[++word];
    const size_t at = word * 64 + std::countr_zero(bits);
    bits &= bits - 1;
    return at;
  };
  size_t end = 0;
  do {
    size_t opening = begin;
    while (has_quotes && is_padding(text[opening], dialect_)) ++opening;
    Field field{};
    if (has_quotes && text[opening] == quote) [[unlikely]] {
      if (row.flaw == Flaw::None) row.flawed_field = field_count;
      Field quoted{};
      const size_t after = take_quoted(opening, quoted, row);
      field = quoted;
      word = after / 64;
      bits = marks[word] & ~uint64_t{0} << after % 64;
      end = next_mark();
      if (end != after && row.flaw == Flaw::None) row.flaw = Flaw::TextAfterQuote;
    } else {
      end = next_mark();
      field = Field::of(begin, end - begin, FieldKind::Bare);
    }
    if (field_count < fields.size()) fields[field_count] = field;
    ++field_count;
    begin = end + 1;
  } while (text[end] == delimiter);
  position_ = begin + (text[end] == '\r' && text[begin] == '\n');
  row.field_count = field_count;
  return row;
}

size_t CsvScanner::take_quoted(size_t opening, Field& field, Row& row) {
  bool has_escapes = false;
  const size_t closing = closing_quote(text_, opening, dialect_, has_escapes);
  if (closing == nowhere) {
    row.flaw = Flaw::UnclosedQuote;
    const size_t line_end = std::min(text_.find_first_of("\r\n", opening), text_.size());
    field = Field::of(opening, line_end - opening, FieldKind::Quoted);
    return line_end;
  }
  field =
      Field::of(opening + 1, has_escapes ? unescape(opening + 1, closing) : closing - opening - 1, FieldKind::Quoted);
  size_t after = closing + 1;
  while (after < text_.size() && is_padding(text_[after], dialect_)) ++after;
  return after;
}

size_t CsvScanner::unescape(size_t begin, size_t end) {
  // Unescape in a copy, because the chunk may be read again.
  if (reinterpret_cast<const char*>(bytes_.get()) == text_.data()) bytes_ = Chunk::copy_of(text_, 0).bytes();
  const char escape = dialect_.escape == '\0' ? dialect_.quote : dialect_.escape;
  char* out = reinterpret_cast<char*>(bytes_.get()) + begin;
  size_t size = 0;
  for (size_t at = begin; at < end; ++at) {
    at += text_[at] == escape && (text_[at + 1] == dialect_.quote || text_[at + 1] == escape);
    out[size++] = text_[at];
  }
  return size;
}

size_t whole_csv_rows(std::string_view text, Dialect dialect) {
  if (dialect.quote == '\0') return after_last_line_end(text);
  // A row can end only in the ranges between quoted fields.
  std::vector<std::pair<size_t, size_t>> unquoted_ranges{{0, text.size()}};
  for (size_t at = 0; (at = text.find(dialect.quote, at)) != nowhere; ++at) {
    size_t before = at;
    while (before > 0 && is_padding(text[before - 1], dialect)) --before;
    if (before > 0 && text[before - 1] != comparable(dialect.delimiter) && !is_line_end(text[before - 1])) continue;
    unquoted_ranges.back().second = at;
    bool has_escapes = false;
    at = closing_quote(text, at, dialect, has_escapes);
    if (at == nowhere) break;
    unquoted_ranges.emplace_back(at + 1, text.size());
  }
  for (; !unquoted_ranges.empty(); unquoted_ranges.pop_back()) {
    const auto [begin, end] = unquoted_ranges.back();
    // Include the opening quote, so that a carriage return just before it counts as a complete line end.
    const size_t whole = after_last_line_end(text.substr(begin, end - begin + 1));
    if (whole > 0) return begin + whole;
  }
  return 0;
}

}  // namespace coppice::ingest
