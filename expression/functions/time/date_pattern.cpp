#include "expression/functions/time/date_pattern.h"

#include <algorithm>
#include <optional>

#include "common/runtime/error.h"
#include "common/text/names.h"
#include "expression/functions/text/utf8.h"

namespace coppice::expression {
namespace {

using enum DateField;

struct Keyword {
  std::string_view spelling;
  DateField field;
  int width;
};

/// Each stands before those that it starts with.
constexpr auto sql_keywords = std::to_array<Keyword>({
    {"YYYY", Year, 4},
    {"YYY", Year, 3},
    {"YY", Year, 2},
    {"Y", Year, 1},
    {"IYYY", IsoYear, 4},
    {"IYY", IsoYear, 3},
    {"IY", IsoYear, 2},
    {"IW", IsoWeek, 2},
    {"ID", IsoWeekday, 1},
    {"I", IsoYear, 1},
    {"CC", Century, 2},
    {"Q", Quarter, 1},
    {"MONTH", MonthName, 9},
    {"MON", MonthName, 3},
    {"MM", Month, 2},
    {"WW", WeekOfYear, 2},
    {"W", WeekOfMonth, 1},
    {"DAY", DayName, 9},
    {"DY", DayName, 3},
    {"DDD", DayOfYear, 3},
    {"DD", Day, 2},
    {"D", Weekday, 1},
    {"J", JulianDay, 1},
    {"HH24", Hour, 2},
    {"HH12", HourOfHalfDay, 2},
    {"HH", HourOfHalfDay, 2},
    {"MI", Minute, 2},
    {"SSSSS", SecondOfDay, 1},
    {"SSSS", SecondOfDay, 1},
    {"SS", Second, 2},
    {"MS", Fraction, 3},
    {"US", Fraction, 6},
    {"FF1", Fraction, 1},
    {"FF2", Fraction, 2},
    {"FF3", Fraction, 3},
    {"FF4", Fraction, 4},
    {"FF5", Fraction, 5},
    {"FF6", Fraction, 6},
    {"AM", HalfDay, 2},
    {"PM", HalfDay, 2},
});

constexpr auto percent_keywords = std::to_array<Keyword>({
    {"Y", Year, 4},       {"y", Year, 2},      {"G", IsoYear, 4},       {"V", IsoWeek, 2},
    {"m", Month, 2},      {"B", MonthName, 0}, {"b", MonthName, 3},     {"d", Day, 2},
    {"j", DayOfYear, 3},  {"A", DayName, 0},   {"a", DayName, 3},       {"w", WeekdayFromZero, 1},
    {"u", IsoWeekday, 1}, {"H", Hour, 2},      {"I", HourOfHalfDay, 2}, {"M", Minute, 2},
    {"S", Second, 2},     {"f", Fraction, 6},  {"g", Fraction, 3},      {"p", HalfDay, 2},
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
  if (items.empty() || items.back().field != Literal) items.emplace_back();
  items.back().text += text;
}

void take_quoted(std::string_view& pattern, DatePattern& items) {
  for (pattern.remove_prefix(1); !pattern.empty() && pattern[0] != '"'; add_literal(items, utf8::take_first(pattern))) {
    if (pattern[0] == '\\' && pattern.size() > 1) pattern.remove_prefix(1);
  }
  if (!pattern.empty()) pattern.remove_prefix(1);
}

bool take_field(std::string_view& pattern, bool padded, DatePattern& items) {
  for (const std::string_view other :
       {"A.M.", "P.M.", "A.D.", "B.C.", "AD", "BC", "IDDD", "Y,YYY", "RM", "TZ", "OF", "FX"}) {
    if (take_keyword(pattern, other)) {
      throw Error(sqlstate::feature_not_supported,
                  "{} in the pattern of a date is not supported; if it is plain text, put it in double quotes", other);
    }
  }
  for (const Keyword& keyword : sql_keywords) {
    const auto letter_case =
        take_keyword(pattern, keyword.spelling, keyword.field == MonthName || keyword.field == DayName);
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
