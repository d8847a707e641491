#include "ingest/csv/csv_format.h"

#include <algorithm>

#include "ingest/csv/detect.h"
#include "ingest/text/byte_search.h"
#include "ingest/text/chunk_feed.h"
#include "ingest/text/encoding.h"
#include "ingest/text/parsed_number.h"

namespace coppice::ingest {
namespace {

std::string flaw_message(CsvScanner::Flaw flaw) {
  if (flaw == CsvScanner::Flaw::UnclosedQuote)
    return "a quote opens and never closes; if it is part of the text, set quote to none";
  return "text follows a closing quote, so a quote is missing or is not doubled; see the options quote and escape";
}

class CsvFormat final : public TextFormat {
 public:
  /// `width_source` names what sets the expected `width`, such as "the header", for messages. With `keeps_null_rows`, a
  /// line of only delimiters is loaded as a row of NULLs instead of being skipped.
  CsvFormat(Dialect dialect, size_t width, std::string width_source, bool keeps_null_rows)
      : dialect_(dialect), width_(width), width_source_(std::move(width_source)), keeps_null_rows_(keeps_null_rows) {}

  size_t whole_rows(std::string_view text, bool is_last) override {
    return is_last ? text.size() : whole_csv_rows(text, dialect_);
  }

  FieldGrid split(const Chunk& chunk) const override {
    FieldGrid grid{.width = width_};
    // Each row takes at least one line and one byte per field. One more row is scanned before it can be rejected.
    const size_t most_rows = std::min<size_t>(count_line_ends(chunk.text()), chunk.text().size() / width_) + 2;
    grid.fields = allocate_shared_bytes(most_rows * width_ * sizeof(Field));
    grid.row_offsets.reserve(most_rows);
    const bool is_valid_text = is_utf8(chunk.text());
    CsvScanner scanner(chunk, dialect_);
    while (!scanner.at_end()) {
      const auto offset = static_cast<uint32_t>(scanner.position());
      const std::span fields(reinterpret_cast<Field*>(grid.fields.get()) + grid.rows() * width_, width_);
      const CsvScanner::Row row = scanner.next_row(fields);
      const bool is_whole = row.field_count == width_ && row.flaw == CsvScanner::Flaw::None;
      if (!(is_whole && keeps_null_rows_) && is_empty_row(chunk.text().substr(offset, scanner.position() - offset))) {
        ++grid.empty_rows;
      } else if (!is_whole) {
        grid.problems.push_back(shape_problem(offset, row));
      } else if (is_valid_text || check_text(scanner, fields, offset, grid)) {
        grid.row_offsets.push_back(offset);
      }
    }
    grid.bytes = scanner.bytes();
    return grid;
  }

 private:
  /// Old programs end a file with control-Z. Spreadsheets that quote everything also quote the fields of an empty row.
  bool is_empty_row(std::string_view line) const {
    for (size_t i = 0; i < line.size(); ++i) {
      const char letter = line[i];
      if (letter == dialect_.delimiter || letter == ' ' || (letter >= '\t' && letter <= '\r') || letter == '\x1a')
        continue;
      const bool is_empty_quoted =
          letter == dialect_.quote && std::min(line.find_first_not_of(letter, i), line.size()) == i + 2;
      if (width_ == 1 || !is_empty_quoted) return false;
      ++i;
    }
    return true;
  }

  RowProblem shape_problem(uint32_t offset, const CsvScanner::Row& row) const {
    if (row.flaw != CsvScanner::Flaw::None) {
      const auto column = row.flawed_field < width_ ? std::optional(row.flawed_field) : std::nullopt;
      return {offset, column, sqlstate::bad_file_format, flaw_message(row.flaw)};
    }
    return {offset, std::nullopt, sqlstate::bad_file_format,
            fmt::format("{}, but {} has {}{}", counted(row.field_count, "field"), width_source_, width_,
                        width_ == 1 ? "; if each line is one value, set delimiter to none" : "")};
  }

  static bool check_text(const CsvScanner& scanner, std::span<const Field> fields, uint32_t offset, FieldGrid& grid) {
    for (size_t column = 0; column < fields.size(); ++column) {
      const std::string_view text = scanner.text(fields[column]);
      if (is_utf8(text)) continue;
      grid.problems.push_back({offset, column, sqlstate::invalid_encoding, encoding_problem(text)});
      return false;
    }
    return true;
  }

  Dialect dialect_;
  size_t width_;
  std::string width_source_;
  bool keeps_null_rows_;
};

/// Excel reads a first line such as `sep=;` as the delimiter.
std::optional<char> take_delimiter_line(Lookahead& text) {
  const std::string_view start = text.peek(7);
  if (start.size() < 6 || !start.starts_with("sep=") || (start[5] != '\n' && start[5] != '\r')) return std::nullopt;
  if (static_cast<signed char>(start[4]) <= 0 || start[4] == '"' || start[4] == '\n' || start[4] == '\r')
    return std::nullopt;
  text.skip(start.ends_with("\r\n") ? 7 : 6);
  return start[4];
}

/// Samples the start of the file. The sample grows if rows are so long that it holds too few of them.
Sample sample_start(Lookahead& text, std::optional<char> delimiter, const ReadJob& job) {
  for (size_t size = 64 << 10;; size *= 4) {
    const std::string_view start = text.peek(size);
    const bool is_whole = start.size() < size || size >= longest_row_bytes;
    Sample sample = detect_dialect(Chunk::copy_of(start, 0), is_whole, delimiter, job);
    if (is_whole || sample.rows.size() >= (size < (4 << 20) ? 20 : 1)) return sample;
  }
}

void note_dialect(Dialect dialect, bool delimiter_is_given, const ReadJob& job) {
  if (!delimiter_is_given && dialect.delimiter == '\0') {
    job.report.note("each line is read as one value, commas and all");
  } else if (!delimiter_is_given && dialect.delimiter != ',') {
    job.report.note("the delimiter is {}", dialect.delimiter == '\t' ? "a tab" : shown({&dialect.delimiter, 1}));
  }
  if (!job.options.quote && dialect.quote != '"') {
    job.report.note("{}", dialect.quote == '\0' ? "quotes are read as part of the text" : "fields are quoted with '");
  }
  if (!job.options.escape && dialect.escape == '\\') job.report.note("a backslash escapes quotes inside a field");
}

void check_header(const SampleRow& header, uint64_t line) {
  if (header.is_flawed) {
    throw Error(sqlstate::bad_file_format,
                "line {}: a quote in the header is not closed or not doubled; see the option quote", line)
        .at({line, 0});
  }
  const auto name = std::ranges::find_if_not(header.fields, is_utf8);
  if (name == header.fields.end()) return;
  throw Error(sqlstate::invalid_encoding, "line {}: {}", line, encoding_problem(*name)).at({line, 0});
}

}  // namespace

TextLayout open_csv(Lookahead& text, uint64_t first_line, const ReadJob& job) {
  const std::optional<char> declared = take_delimiter_line(text);
  const std::optional<char> delimiter = job.options.delimiter ? job.options.delimiter : declared;
  const Sample sample = sample_start(text, delimiter, job);
  TextLayout layout{.first_line = first_line + (declared ? 1 : 0),
                    .trim = job.options.trim.value_or(false),
                    .delimiter = sample.dialect.delimiter};
  if (sample.rows.empty()) {
    layout.names.resize(job.table.size());
    layout.format = std::make_unique<CsvFormat>(sample.dialect, std::max<size_t>(job.table.size(), 1), "the table",
                                                job.table.size() > 1);
    return layout;
  }
  note_dialect(sample.dialect, delimiter.has_value(), job);

  const TableStart start = detect_table_start(sample, job);
  const std::span<const SampleRow> rows = std::span(sample.rows).subspan(start.row);
  const SampleRow& top = rows.front();
  const std::string_view seen = text.peek(top.end);
  const uint64_t top_line = layout.first_line + count_line_ends(seen.substr(0, top.begin));
  if (start.row > 0) {
    const SampleRow& title = sample.rows.front();
    job.report.note("the table starts on line {}, below {}; if not, set skip", top_line,
                    shown(trimmed(seen.substr(title.begin, title.end - title.begin))));
  }
  if (!job.options.header && (!start.is_header || !start.is_certain)) {
    job.report.note("line {} is read as {}; if it is not, set header", top_line,
                    start.is_header ? "the header" : "data");
  }
  if (!job.options.trim && top.padded > 0 && std::ranges::none_of(rows, &SampleRow::unpadded)) {
    layout.trim = true;
    job.report.note(
        "a space follows every delimiter, so spaces around fields are dropped; to keep them, set trim to false");
  }

  layout.has_header = start.is_header;
  layout.names = start.is_header ? top.fields : std::vector<std::string>(top.width());
  std::string width_source = start.is_header ? "the header" : "the first row";
  if (start.is_header) {
    check_header(top, top_line);
    const auto has_width = [&](size_t width) {
      return rows.size() > 1 &&
             std::ranges::all_of(rows.subspan(1), [&](const SampleRow& row) { return row.width() == width; });
    };
    if (has_width(top.width() + 1) &&
        std::ranges::all_of(rows.subspan(1), [](const SampleRow& row) { return row.fields.back().empty(); })) {
      layout.names.emplace_back();
      width_source = "a row that ends in the delimiter";
    } else if (top.fields.back().empty() && has_width(top.width() - 1)) {
      layout.names.pop_back();
    }
  } else if (job.options.columns.empty() && !job.table.empty() && top.width() != job.table.size() &&
             !(top.width() == job.table.size() + 1 && top.fields.back().empty())) {
    // The first row has the wrong width too, so it is reported or skipped like any other bad row.
    layout.names.resize(job.table.size());
    width_source = "the table";
  }
  layout.format = std::make_unique<CsvFormat>(sample.dialect, layout.names.size(), width_source, !job.table.empty());
  const size_t data_begin = start.is_header ? top.end : start.row > 0 ? top.begin : 0;
  layout.first_line += count_line_ends(seen.substr(0, data_begin));
  text.skip(data_begin);
  return layout;
}

}  // namespace coppice::ingest
