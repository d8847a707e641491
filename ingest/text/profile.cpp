#include "ingest/text/profile.h"

#include <algorithm>

#include "common/text/names.h"
#include "common/text/value_text.h"
#include "ingest/text/parsed_number.h"

namespace coppice::ingest {
namespace {

bool is_boolean_word(std::string_view text) {
  return same_name(text, "true") || same_name(text, "false");
}

void add_numbers(NumberProfile& sum, const NumberProfile& more) {
  sum.count += more.count;
  sum.words += more.words;
  sum.accounting += more.accounting;
  sum.whole_digits = std::max(sum.whole_digits, more.whole_digits);
  sum.fraction_digits = std::max(sum.fraction_digits, more.fraction_digits);
  sum.integer_digits = std::max(sum.integer_digits, more.integer_digits);
  sum.has_mark |= more.has_mark;
  sum.has_exponent |= more.has_exponent;
  sum.is_grouped |= more.is_grouped;
  sum.passes_64_bits |= more.passes_64_bits;
  sum.passes_128_bits |= more.passes_128_bits;
}

NumberProfile profile_of(const ParsedNumber& numeral) {
  const bool is_long = numeral.is_integer() && numeral.whole_digits > max_narrow_decimal_digits;
  const std::optional<Int128> integer = is_long ? parse_integer(numeral.sql()) : 0;
  return {.count = 1,
          .words = numeral.is_word,
          .accounting = numeral.is_accounting,
          .whole_digits = numeral.whole_digits,
          .fraction_digits = numeral.fraction_digits,
          .integer_digits = numeral.is_integer() ? numeral.whole_digits : 0,
          .has_mark = numeral.has_mark,
          .has_exponent = numeral.has_exponent,
          .is_grouped = numeral.is_grouped,
          .passes_64_bits = !integer || *integer != static_cast<int64_t>(*integer),
          .passes_128_bits = !integer};
}

class Profiler {
 public:
  Profiler(const Chunk& chunk, const CellGrid& grid, const CellRules& rules, const Spelling& given, bool type_is_open)
      : chunk_(chunk), grid_(grid), rules_(rules), given_(given), type_is_open_(type_is_open) {}

  ColumnProfile run(size_t column) {
    constexpr size_t enough_text_values = 8;
    const bool may_hurry = !rules_.null_text && given_.date_pattern.empty();
    NumberProfile plain;
    size_t text_values = 0;
    for (size_t row = 0; row < grid_.rows() && (text_values < enough_text_values || !type_is_open_); ++row) {
      const Cell cell = grid_.at(row, column);
      const std::string_view text = grid_.text(cell);
      if (int64_t number = 0; may_hurry && read_plain_integer(text, number)) {
        const size_t digits = text.size() - (text[0] == '-');
        if (digits == 1 || text[text.size() - digits] != '0') {
          ++plain.count;
          plain.whole_digits = std::max(plain.whole_digits, digits);
          profile_.bare_values += cell.kind() == CellKind::Bare;
          continue;
        }
      }
      text_values += !add_cell(row, cell);
    }
    plain.integer_digits = plain.whole_digits;
    for (NumberProfile& numbers : profile_.numbers) add_numbers(numbers, plain);
    profile_.values += plain.count;
    profile_.is_empty = profile_.is_empty && plain.count == 0;
    return std::move(profile_);
  }

 private:
  /// Returns false where the value can only be text.
  bool add_cell(size_t row, Cell cell) {
    const std::string_view text = trimmed(grid_.text(cell));
    profile_.is_empty = profile_.is_empty && text.empty();
    if (rules_.means_null(text)) return true;
    ++profile_.values;
    profile_.bare_values += cell.kind() == CellKind::Bare;
    // With a pattern such as %Y%m%d, a value is both a date and a number.
    const bool is_number = add_number(row, text);
    if (is_number && given_.date_pattern.empty()) return true;
    if (add_date(row, text) || is_number) return true;
    if (is_boolean_word(text)) {
      ++profile_.booleans;
      return true;
    }
    remember(profile_.text, row, text);
    return false;
  }

  bool add_number(size_t row, std::string_view text) {
    ParsedNumber numeral;
    const bool with_point = numeral.read(text, '.');
    if (with_point) add_numeral(0, row, text, numeral);
    if (with_point && numeral.has_mark && numeral.fraction_digits != 3) return true;
    if (!numeral.read(text, ',')) return with_point;
    add_numeral(1, row, text, numeral);
    if (with_point && text.find_first_of(".,") != std::string_view::npos) remember(profile_.two_way_number, row, text);
    return true;
  }

  void add_numeral(size_t mark, size_t row, std::string_view text, const ParsedNumber& numeral) {
    add_numbers(profile_.numbers[mark], profile_of(numeral));
    if (numeral.is_code) remember(profile_.code, row, text);
  }

  bool add_date(size_t row, std::string_view text) {
    std::optional<ParsedTimestamp> moment = read_moment(text, given_.date_pattern);
    if (!moment) return false;
    const bool is_asked_for = given_.date_order || !given_.date_pattern.empty() || !type_is_open_;
    if (rules_.is_json && !is_asked_for && (!moment->starts_with_year || moment->separator != '-')) return false;
    auto& days = moment->days;
    // Unasked, a short year is looked for in front only between dashes.
    if (moment->has_short_year && (moment->separator == '/' || moment->separator == '.') && !given_.date_order) {
      days[2].reset();
    }
    std::optional<int64_t> first;
    for (size_t order = 0; order < days.size(); ++order) {
      if (!moment->timestamp(static_cast<DateOrder>(order))) continue;
      ++profile_.dates[order];
      if (first && first != days[order]) remember(profile_.two_way_date, row, text);
      first = days[order];
    }
    profile_.has_time |= moment->has_time;
    profile_.has_zone |= moment->has_zone;
    profile_.has_short_year |= moment->has_short_year;
    profile_.has_undotted_date |= moment->separator != '.' || moment->has_short_year;
    return first.has_value();
  }

  void remember(std::optional<Example>& example, size_t row, std::string_view text) const {
    if (!example) example = Example{chunk_.line_at(grid_.row_offsets[row]), std::string(text.substr(0, 200))};
  }

  const Chunk& chunk_;
  const CellGrid& grid_;
  const CellRules& rules_;
  const Spelling& given_;
  bool type_is_open_;
  ColumnProfile profile_;
};

}  // namespace

void ColumnProfile::add(const ColumnProfile& later) {
  values += later.values;
  bare_values += later.bare_values;
  is_empty &= later.is_empty;
  booleans += later.booleans;
  for (size_t i = 0; i < numbers.size(); ++i) add_numbers(numbers[i], later.numbers[i]);
  for (size_t i = 0; i < dates.size(); ++i) dates[i] += later.dates[i];
  has_time |= later.has_time;
  has_zone |= later.has_zone;
  has_short_year |= later.has_short_year;
  has_undotted_date |= later.has_undotted_date;
  for (const auto example :
       {&ColumnProfile::text, &ColumnProfile::code, &ColumnProfile::two_way_number, &ColumnProfile::two_way_date}) {
    if (!(this->*example)) this->*example = later.*example;
  }
}

ColumnProfile profile_column(const Chunk& chunk, const CellGrid& grid, size_t column, const CellRules& rules,
                             const Spelling& given, bool type_is_open) {
  return Profiler(chunk, grid, rules, given, type_is_open).run(column);
}

bool looks_like_value(std::string_view text) {
  ParsedNumber numeral;
  return numeral.read(text, '.') || numeral.read(text, ',') || read_moment(text, {}) || is_boolean_word(text);
}

}  // namespace coppice::ingest
