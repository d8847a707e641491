#include "expression/functions/time/date_pattern.h"

#include <algorithm>
#include <optional>

#include "common/runtime/error.h"
#include "common/text/names.h"
#include "common/text/utf8.h"

namespace coppice::expression {
namespace {

struct Keyword {
  std::string_view spelling;
  DateField field;
  int width;
};

/// Each stands before those that it starts with.
constexpr auto sql_keywords = std::to_array<Keyword>({
    {"YYYY", DateField::Year, 4},
    {"YYY", DateField::Year, 3},
    {"YY", DateField::Year, 2},
    {"Y", DateField::Year, 1},
    {"IYYY", DateField::IsoYear, 4},
    {"IYY", DateField::IsoYear, 3},
    {"IY", DateField::IsoYear, 2},
    {"IW", DateField::IsoWeek, 2},
    {"ID", DateField::IsoWeekday, 1},
    {"I", DateField::IsoYear, 1},
    {"CC", DateField::Century, 2},
    {"Q", DateField::Quarter, 1},
    {"MONTH", DateField::MonthName, 9},
    {"MON", DateField::MonthName, 3},
    {"MM", DateField::Month, 2},
    {"WW", DateField::WeekOfYear, 2},
    {"W", DateField::WeekOfMonth, 1},
    {"DAY", DateField::DayName, 9},
    {"DY", DateField::DayName, 3},
    {"DDD", DateField::DayOfYear, 3},
    {"DD", DateField::Day, 2},
    {"D", DateField::Weekday, 1},
    {"J", DateField::JulianDay, 1},
    {"HH24", DateField::Hour, 2},
    {"HH12", DateField::HourOfHalfDay, 2},
    {"HH", DateField::HourOfHalfDay, 2},
    {"MI", DateField::Minute, 2},
    {"SSSSS", DateField::SecondOfDay, 1},
    {"SSSS", DateField::SecondOfDay, 1},
    {"SS", DateField::Second, 2},
    {"MS", DateField::Fraction, 3},
    {"US", DateField::Fraction, 6},
    {"FF1", DateField::Fraction, 1},
    {"FF2", DateField::Fraction, 2},
    {"FF3", DateField::Fraction, 3},
    {"FF4", DateField::Fraction, 4},
    {"FF5", DateField::Fraction, 5},
    {"FF6", DateField::Fraction, 6},
    {"TZH", DateField::ZoneHours, 0},
    {"TZM", DateField::ZoneMinutes, 0},
    {"TZ", DateField::ZoneName, 0},
    {"OF", DateField::ZoneOffset, 0},
    {"AM", DateField::HalfDay, 2},
    {"PM", DateField::HalfDay, 2},
});

constexpr auto percent_keywords = std::to_array<Keyword>({
    {"Y", DateField::Year, 4},       {"y", DateField::Year, 2},    {"G", DateField::IsoYear, 4},
    {"V", DateField::IsoWeek, 2},    {"m", DateField::Month, 2},   {"B", DateField::MonthName, 0},
    {"b", DateField::MonthName, 3},  {"d", DateField::Day, 2},     {"j", DateField::DayOfYear, 3},
    {"A", DateField::DayName, 0},    {"a", DateField::DayName, 3}, {"w", DateField::WeekdayFromZero, 1},
    {"u", DateField::IsoWeekday, 1}, {"H", DateField::Hour, 2},    {"I", DateField::HourOfHalfDay, 2},
    {"M", DateField::Minute, 2},     {"S", DateField::Second, 2},  {"f", DateField::Fraction, 6},
    {"g", DateField::Fraction, 3},   {"p", DateField::HalfDay, 2},
});

/// Takes `keyword` off the front where it is there in upper or lower case, or for a name with a capital.
std::optional<LetterCase> take_keyword(std::string_view& pattern, std::string_view keyword, bool is_name = false) {
  const std::string_view written = pattern.substr(0, keyword.size());
  if (!same_name(written, keyword)) return std::nullopt;
  const bool is_upper = written == keyword;
  if (!is_upper && written.substr(is_name ? 1 : 0) != lower_case(keyword.substr(is_name ? 1 : 0))) return std::nullopt;
  pattern.remove_prefix(keyword.size());
  return is_upper ? LetterCase::Upper : written[0] == keyword[0] ? LetterCase::Capitalised : LetterCase::Lower;
}

void add_literal(DatePattern& items, std::string_view text) {
  if (items.empty() || items.back().field != DateField::Literal) items.emplace_back();
  items.back().text += text;
}

void take_quoted(std::string_view& pattern, DatePattern& items) {
  for (pattern.remove_prefix(1); !pattern.empty() && pattern[0] != '"'; add_literal(items, utf8::take_first(pattern))) {
    if (pattern[0] == '\\' && pattern.size() > 1) pattern.remove_prefix(1);
  }
  if (!pattern.empty()) pattern.remove_prefix(1);
}

bool take_field(std::string_view& pattern, bool padded, DatePattern& items) {
  for (const std::string_view other : {"A.M.", "P.M.", "A.D.", "B.C.", "AD", "BC", "IDDD", "Y,YYY", "RM", "FX"}) {
    if (take_keyword(pattern, other)) {
      throw Error(sqlstate::feature_not_supported,
                  "{} in the pattern of a date is not supported; if it is plain text, put it in double quotes", other);
    }
  }
  for (const Keyword& keyword : sql_keywords) {
    const auto letter_case = take_keyword(pattern, keyword.spelling,
                                          keyword.field == DateField::MonthName || keyword.field == DateField::DayName);
    if (!letter_case) continue;
    items.push_back({keyword.field, keyword.width, padded, *letter_case});
    if (const auto ending = take_keyword(pattern, "TH")) items.back().text = ending == LetterCase::Upper ? "TH" : "th";
    return true;
  }
  return false;
}

}  // namespace

DatePattern read_sql_date_pattern(std::string_view pattern) {
  DatePattern items;
  while (!pattern.empty()) {
    // TM asks for names in the server's language, which is English.
    const bool padded = !take_keyword(pattern, "FM") && !take_keyword(pattern, "TM");
    if (pattern.empty() || take_field(pattern, padded, items)) continue;
    if (pattern[0] == '"') {
      take_quoted(pattern, items);
      continue;
    }
    if (pattern.starts_with("\\\"")) pattern.remove_prefix(1);
    add_literal(items, utf8::take_first(pattern));
  }
  return items;
}

DatePattern read_percent_date_pattern(std::string_view pattern) {
  DatePattern items;
  while (!pattern.empty()) {
    const std::string_view character = utf8::take_first(pattern);
    if (character != "%" || pattern.starts_with('%')) {
      add_literal(items, character == "%" ? utf8::take_first(pattern) : character);
      continue;
    }
    const bool padded = !take_keyword(pattern, "-");
    const std::string_view letter = pattern.empty() ? pattern : utf8::take_first(pattern);
    const auto* keyword = std::ranges::find(percent_keywords, letter, &Keyword::spelling);
    if (keyword == percent_keywords.end()) {
      throw Error(sqlstate::invalid_datetime_format, "%{} is not a field in the pattern of a date", letter);
    }
    items.push_back({keyword->field, keyword->width, padded});
  }
  return items;
}

}  // namespace coppice::expression
