#include "ingest/csv/sample.h"

#include <map>

#include "ingest/text/parsed_number.h"
#include "storage/write/transaction.h"

namespace coppice::ingest {

Sample::Sample(const Chunk& start, bool is_whole, Dialect chosen) : dialect(chosen) {
  constexpr size_t most_rows = 300;
  const std::string_view text = start.text();
  const size_t end = is_whole ? text.size() : whole_csv_rows(text, dialect);
  CsvScanner scanner(start, dialect);
  // The option columns can pick from a file that is wider than a table.
  std::vector<Field> fields(std::min(text.size() + 1, 16 * storage::max_table_columns));
  std::map<size_t, size_t> rows_of_width;
  bool after_gap = false;
  while (scanner.position() < end && rows.size() < most_rows) {
    SampleRow row{.begin = scanner.position()};
    const CsvScanner::Row scanned = scanner.next_row(fields);
    row.end = scanner.position();
    row.is_flawed = scanned.flaw != CsvScanner::Flaw::None;
    row.is_comment = text[row.begin] == '#';

    for (size_t i = 0; i < std::min(scanned.field_count, fields.size()); ++i) {
      const bool is_quoted = fields[i].kind() == FieldKind::Quoted;
      const bool is_filled = !row.fields.emplace_back(trimmed(scanner.text(fields[i]))).empty();
      row.filled += is_filled;
      row.quoted += is_quoted;
      if (i == 0 || !is_filled) continue;
      // A field starts after its opening quote, unless the quote is never closed.
      const std::string_view before = text.substr(0, fields[i].begin);
      const bool is_padded = is_quoted ? before.ends_with(std::string{' ', dialect.quote}) : text[before.size()] == ' ';
      row.padded += is_padded;
      row.unpadded += !is_padded && !is_quoted;
    }
    row.follows_gap = std::exchange(after_gap, row.filled == 0);
    if (row.filled == 0) continue;
    if (row.width() > 1) rows_of_width[row.width()] += row.is_comment ? 1 : 100;
    if (row.width() > 1 && rows_of_width[row.width()] > rows_of_width[width]) width = row.width();
    rows.push_back(std::move(row));
  }
}

}  // namespace coppice::ingest
