#include "ingest/csv/detect.h"

#include <algorithm>

#include "ingest/columns.h"
#include "ingest/text/parsed_number.h"
#include "ingest/text/profile.h"

namespace coppice::ingest {
namespace {

/// The first candidate wins a tie, so those that are rarer in ordinary text come first.
constexpr std::string_view delimiters = "\t;|,";
constexpr size_t most_title_rows = 30;

enum class RowRole : uint8_t { Header, Data, Unknown };

bool is_year(std::string_view text) {
  return text.size() == 4 && text >= "1800" && text < "2200" && looks_like_value(text);
}

bool is_missing(std::string_view text, const ReadJob& job) {
  return text.empty() || is_null_word(text) || text == job.options.null_text;
}

/// Counts the kinds of values below one field, in the same column.
struct ValuesBelow {
  size_t fields = 0;
  size_t values = 0;
  size_t years = 0;
  size_t repeats = 0;

  ValuesBelow(const Sample& sample, size_t row, size_t column, const ReadJob& job) {
    constexpr size_t enough_fields = 40;
    for (size_t i = row + 1; i < sample.rows.size() && fields < enough_fields; ++i) {
      const SampleRow& other = sample.rows[i];
      if (column >= other.width() || is_missing(other.fields[column], job)) continue;
      ++fields;
      values += looks_like_value(other.fields[column]);
      years += is_year(other.fields[column]);
      repeats += other.fields[column] == sample.rows[row].fields[column];
    }
  }

  bool is_typed() const { return values * 2 > fields; }
};

bool names_table_columns(const SampleRow& row, const ReadJob& job) {
  const std::vector<std::string> known = job.options.columns.empty() ? names_of(job.table) : job.options.columns;
  const size_t matches =
      std::ranges::count_if(row.fields, [&](const std::string& field) { return find_name(known, field).has_value(); });
  return matches > 0 && matches * 2 >= std::min(row.filled, known.size());
}

/// A header has words where the rows below have numbers or dates.
RowRole classify_row(const Sample& sample, size_t index, const ReadJob& job) {
  const SampleRow& row = sample.rows[index];
  if (names_table_columns(row, job)) return RowRole::Header;
  const bool by_table = job.options.columns.empty() && job.table.size() == row.width();
  size_t for_header = 0;
  size_t for_data = 0;
  size_t years = 0;
  size_t repeats = 0;
  for (size_t column = 0; column < row.width(); ++column) {
    const std::string& field = row.fields[column];
    if (is_missing(field, job)) continue;
    const ValuesBelow below(sample, index, column, job);
    const TypeId type = by_table ? job.table[column].type.id : TypeId::Null;
    const bool is_value = looks_like_value(field) ||
                          (by_table && type != TypeId::Varchar && read_value(field, job.table[column].type, {}).value);
    if (is_year(field) && below.fields > 0 && below.years * 2 < below.fields) {
      ++years;
    } else if (is_value) {
      ++for_data;
    } else if (by_table ? type != TypeId::Varchar : below.is_typed()) {
      ++for_header;
    }
    repeats += below.repeats > 0;
  }
  // Statistical tables often have one column per year, so their header consists of numbers.
  const bool has_year_columns = years >= 2 && for_data == 0 && years < row.filled && repeats == 0;
  if (has_year_columns) return RowRole::Header;
  for_data += years;
  if (for_header > 0 && (by_table ? for_data == 0 : for_header >= for_data)) return RowRole::Header;
  return for_data > 0 || repeats * 2 > row.filled ? RowRole::Data : RowRole::Unknown;
}

/// Scores a delimiter, from 0 if it yields no table to about 1 if it splits every row cleanly into equally many fields.
double fitness(const Sample& sample, const ReadJob& job) {
  if (sample.width == 1) return 0;
  // A header may lack the delimiter that ends the other rows.
  const auto fits = [&](const SampleRow& row) {
    return !row.is_flawed && (row.width() == sample.width ||
                              (&row == sample.rows.data() && row.width() > 1 && row.width() + 1 == sample.width));
  };
  const size_t first = std::ranges::find_if(sample.rows, fits) - sample.rows.begin();
  const size_t fitting = std::ranges::count_if(sample.rows, fits);
  if (fitting == 0) return 0.01;
  const bool stands_out = first == 0 || fitting * 2 > sample.rows.size();
  if (!stands_out && (first > most_title_rows || classify_row(sample, first, job) != RowRole::Header)) return 0;
  size_t fields = 0;
  size_t unsplit = 0;
  for (const SampleRow& row : sample.rows) {
    fields += row.width();
    for (size_t i = 0; row.quoted == 0 && i < row.width(); ++i) {
      unsplit += row.fields[i].find_first_of(delimiters) != std::string::npos && !looks_like_value(row.fields[i]);
    }
  }
  const double share = static_cast<double>(fitting) / static_cast<double>(sample.rows.size() - first);
  const bool is_named = names_table_columns(sample.rows[first], job);
  return share * (first == 0 ? 1 : 0.8) * (1 - 0.15 * static_cast<double>(unsplit) / static_cast<double>(fields)) +
         (is_named ? 0.2 : 0);
}

/// Detects one name above values such as 1,5 or `Doe, Jane`. That is one column, not a title above two columns.
bool is_one_column(const Sample& sample, const Chunk& start, const ReadJob& job) {
  const std::vector<SampleRow>& rows = sample.rows;
  if (sample.dialect.delimiter != ',' || rows.size() < 2 || rows[0].width() > 1 || rows[0].is_comment ||
      rows[1].follows_gap)
    return false;
  const auto is_whole_value = [&](const SampleRow& row) {
    return row.width() == 1 || looks_like_value(trimmed(start.text().substr(row.begin, row.end - row.begin)));
  };
  const auto is_prose = [](const SampleRow& row) {
    return row.width() == 1 || (row.padded + 1 == row.width() && row.quoted == 0);
  };
  const auto wide = std::ranges::find_if(rows, [](const SampleRow& row) { return row.width() > 1; });
  if (wide == rows.end()) return false;
  return std::ranges::all_of(rows, is_whole_value) ||
         (std::ranges::all_of(rows, is_prose) && classify_row(sample, wide - rows.begin(), job) != RowRole::Header);
}

size_t flaws(const Sample& sample) {
  return std::ranges::count_if(sample.rows, &SampleRow::is_flawed);
}

size_t rows_of_other_width(const Sample& sample) {
  return std::ranges::count_if(sample.rows, [&](const SampleRow& row) { return row.width() != sample.width; });
}

size_t quoted_rows(const Sample& sample) {
  return std::ranges::count_if(sample.rows, [](const SampleRow& row) { return row.quoted > 0 && !row.is_flawed; });
}

/// Parses the sample with one delimiter, and with the quoting that suits it best.
Sample read_with(const Chunk& start, bool is_whole, char delimiter, const LoadOptions& options) {
  const char quote = options.quote.value_or('"');
  Sample usual(start, is_whole, {delimiter, quote, options.escape.value_or(quote)});
  const std::string_view text = start.text();
  if (!options.escape && quote != '\0' && text.find(std::string{'\\', quote}) != std::string_view::npos) {
    Sample escaped(start, is_whole, {delimiter, quote, '\\'});
    if (flaws(escaped) < flaws(usual)) return escaped;
  }
  if (options.quote) return usual;
  // Programs that write tabs or bars as delimiters often quote nothing, so a field may start with a literal quote.
  if ((delimiter == '\t' || delimiter == '|') && flaws(usual) > quoted_rows(usual)) {
    return {start, is_whole, {delimiter, '\0', '\0'}};
  }
  if (quoted_rows(usual) == 0 && text.find('\'') != std::string_view::npos) {
    Sample single(start, is_whole, {delimiter, '\'', options.escape.value_or('\'')});
    const bool keeps_lines = single.rows.size() == usual.rows.size();
    const bool is_consistent = quoted_rows(single) > 1 && quoted_rows(single) * 2 >= single.rows.size();
    if (flaws(single) == 0 && keeps_lines && is_consistent &&
        (single.rows[0].quoted > 0 || rows_of_other_width(single) < rows_of_other_width(usual))) {
      return single;
    }
  }
  return usual;
}

}  // namespace

Sample detect_dialect(const Chunk& start, bool is_whole, std::optional<char> delimiter, const ReadJob& job) {
  if (delimiter) return read_with(start, is_whole, *delimiter, job.options);
  std::optional<Sample> best;
  double best_fitness = 0;
  for (const char candidate : delimiters) {
    if (candidate == job.options.quote || start.text().find(candidate) == std::string_view::npos) continue;
    Sample sample = read_with(start, is_whole, candidate, job.options);
    const double fit = fitness(sample, job);
    if (fit <= best_fitness) continue;
    best_fitness = fit;
    best = std::move(sample);
  }
  if (!best) best = read_with(start, is_whole, ',', job.options);
  if (job.table.size() <= 1 && is_one_column(*best, start, job)) return read_with(start, is_whole, '\0', job.options);
  if (best_fitness == 0) best->width = 1;
  return std::move(*best);
}

TableStart detect_table_start(const Sample& sample, const ReadJob& job) {
  const std::vector<SampleRow>& rows = sample.rows;
  const size_t last = job.options.skip || job.options.header == false ? 0 : std::min(rows.size() - 1, most_title_rows);
  const auto has_table_width = [&](const SampleRow& row) {
    return row.width() == sample.width || (row.width() > 1 && row.width() + 1 == sample.width);
  };
  size_t top = 0;
  for (; top < last && !(rows[top].width() > 1 && names_table_columns(rows[top], job)); ++top) {
    const SampleRow& row = rows[top];
    const bool is_comment =
        row.is_comment && (sample.width == 1 ? row.fields[0].starts_with("# ") : row.width() != sample.width);
    const bool is_lone_word = sample.width > 1 && row.filled == 1 && !looks_like_value(row.fields[0]) &&
                              (row.width() == 1 || (rows[top + 1].follows_gap && rows[top + 1].filled > 1));
    if (!is_comment && !is_lone_word) break;
  }
  // A title of several fields can be recognised only by finding the real header below it.
  for (size_t row = top + 1; row <= last && !names_table_columns(rows[top], job); ++row) {
    const bool outdoes_those_above = std::all_of(&rows[top], &rows[row], [&](const SampleRow& above) {
      const bool is_sparser = above.filled < rows[row].filled && !looks_like_value(above.fields[0]);
      return is_sparser || !has_table_width(above) || above.is_comment ||
             (sample.width == 1 && row == top + 1 && rows[row].follows_gap && !looks_like_value(above.fields[0]));
    });
    if (!has_table_width(rows[row]) || rows[row].is_comment) continue;
    const RowRole role = classify_row(sample, row, job);
    if (outdoes_those_above && role == RowRole::Header && std::ranges::none_of(rows[row].fields, looks_like_value))
      top = row;
    if (role == RowRole::Data) break;
  }
  if (job.options.header) return {top, *job.options.header};
  const RowRole role = classify_row(sample, top, job);
  if (role == RowRole::Unknown) return {top, job.table.empty(), false};
  return {top, role == RowRole::Header};
}

}  // namespace coppice::ingest
