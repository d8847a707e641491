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
  sum.exceeds_64_bits |= more.exceeds_64_bits;
  sum.exceeds_128_bits |= more.exceeds_128_bits;
}

NumberProfile profile_of(const ParsedNumber& parsed) {
  const bool is_long = parsed.is_integer() && parsed.whole_digits > max_narrow_decimal_digits;
  const std::optional<Int128> integer = is_long ? parse_integer(parsed.sql()) : 0;
  return {.count = 1,
          .words = parsed.is_word,
          .accounting = parsed.is_accounting,
          .whole_digits = parsed.whole_digits,
          .fraction_digits = parsed.fraction_digits,
          .integer_digits = parsed.is_integer() ? parsed.whole_digits : 0,
          .has_mark = parsed.has_mark,
          .has_exponent = parsed.has_exponent,
          .is_grouped = parsed.is_grouped,
          .exceeds_64_bits = !integer || *integer != static_cast<int64_t>(*integer),
          .exceeds_128_bits = !integer};
}

class Profiler {
 public:
  Profiler(const Chunk& chunk, const FieldGrid& grid, const FieldRules& rules, const Spelling& given, bool type_is_open)
      : chunk_(chunk), grid_(grid), rules_(rules), given_(given), type_is_open_(type_is_open) {}

  ColumnProfile run(size_t column) {
    constexpr size_t enough_text_values = 8;
    const bool has_fast_path = !rules_.null_text && given_.date_pattern.empty();
    NumberProfile plain;
    size_t text_values = 0;
    for (size_t row = 0; row < grid_.rows() && (text_values < enough_text_values || !type_is_open_); ++row) {
      const Field field = grid_.at(row, column);
      const std::string_view text = grid_.text(field);
      if (int64_t number = 0; has_fast_path && read_plain_integer(text, number)) {
        const size_t digits = text.size() - (text[0] == '-');
        if (digits == 1 || text[text.size() - digits] != '0') {
          ++plain.count;
          plain.whole_digits = std::max(plain.whole_digits, digits);
          profile_.bare_values += field.kind() == FieldKind::Bare;
          continue;
        }
      }
      text_values += !add_field(row, field);
    }
    plain.integer_digits = plain.whole_digits;
    for (NumberProfile& numbers : profile_.numbers) add_numbers(numbers, plain);
    profile_.values += plain.count;
    profile_.is_empty = profile_.is_empty && plain.count == 0;
    return std::move(profile_);
  }

 private:
  /// Returns false if the value can only be text.
  bool add_field(size_t row, Field field) {
    const std::string_view text = trimmed(grid_.text(field));
    profile_.is_empty = profile_.is_empty && text.empty();
    if (rules_.means_null(text)) return true;
    ++profile_.values;
    profile_.bare_values += field.kind() == FieldKind::Bare;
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
    ParsedNumber parsed;
    const bool with_point = parsed.read(text, '.');
    if (with_point) add_parsed_number(0, row, text, parsed);
    if (with_point && parsed.has_mark && parsed.fraction_digits != 3) return true;
    if (!parsed.read(text, ',')) return with_point;
    add_parsed_number(1, row, text, parsed);
    if (with_point && text.find_first_of(".,") != std::string_view::npos)
      remember(profile_.ambiguous_number, row, text);
    return true;
  }

  void add_parsed_number(size_t mark, size_t row, std::string_view text, const ParsedNumber& parsed) {
    add_numbers(profile_.numbers[mark], profile_of(parsed));
    if (parsed.is_identifier) remember(profile_.code, row, text);
  }

  bool add_date(size_t row, std::string_view text) {
    std::optional<ParsedTimestamp> parsed = read_timestamp(text, given_.date_pattern);
    if (!parsed) return false;
    const bool is_asked_for = given_.date_order || !given_.date_pattern.empty() || !type_is_open_;
    if (rules_.is_json && !is_asked_for && (!parsed->starts_with_year || parsed->separator != '-')) return false;
    auto& days = parsed->days;
    // Unless an option asks for it, a two-digit year is accepted in first place only in a date with dashes.
    if (parsed->has_short_year && (parsed->separator == '/' || parsed->separator == '.') && !given_.date_order) {
      days[2].reset();
    }
    std::optional<int64_t> first;
    for (size_t order = 0; order < days.size(); ++order) {
      if (!parsed->timestamp(static_cast<DateOrder>(order))) continue;
      ++profile_.dates[order];
      if (first && first != days[order]) remember(profile_.ambiguous_date, row, text);
      first = days[order];
    }
    profile_.has_time |= parsed->has_time;
    profile_.has_zone |= parsed->has_zone;
    profile_.has_short_year |= parsed->has_short_year;
    profile_.has_undotted_date |= parsed->separator != '.' || parsed->has_short_year;
    return first.has_value();
  }

  void remember(std::optional<Example>& example, size_t row, std::string_view text) const {
    if (!example) example = Example{chunk_.line_at(grid_.row_offsets[row]), std::string(text.substr(0, 200))};
  }

  const Chunk& chunk_;
  const FieldGrid& grid_;
  const FieldRules& rules_;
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
       {&ColumnProfile::text, &ColumnProfile::code, &ColumnProfile::ambiguous_number, &ColumnProfile::ambiguous_date}) {
    if (!(this->*example)) this->*example = later.*example;
  }
}

ColumnProfile profile_column(const Chunk& chunk, const FieldGrid& grid, size_t column, const FieldRules& rules,
                             const Spelling& given, bool type_is_open) {
  return Profiler(chunk, grid, rules, given, type_is_open).run(column);
}

bool looks_like_value(std::string_view text) {
  ParsedNumber parsed;
  return parsed.read(text, '.') || parsed.read(text, ',') || read_timestamp(text, {}) || is_boolean_word(text);
}

}  // namespace coppice::ingest
