// The readers of dates, timestamps and intervals that common/text/value_text.h declares.
#include <array>

#include "common/text/date_fields.h"
#include "common/text/names.h"
#include "common/text/text_cursor.h"
#include "common/text/value_text.h"
#include "common/types/interval.h"

namespace coppice::inline common {
namespace {

std::optional<int64_t> take_date(TextCursor& cursor) {
  const size_t size_before = cursor.rest().size();
  const auto year = cursor.take_number(5);
  if (size_before - cursor.rest().size() < 4 || !cursor.take('-')) return std::nullopt;
  const auto month = cursor.take_number(2);
  if (!month || !cursor.take('-')) return std::nullopt;
  const auto day = cursor.take_number(2);
  return day ? day_from_fields(*year, *month, *day) : std::nullopt;
}

std::optional<int64_t> take_time_of_day(TextCursor& cursor) {
  ClockFields clock;
  const auto time = take_clock(cursor, TimeSyntax::Sql, clock) ? clock.since_midnight() : std::nullopt;
  return time <= microseconds_per_day ? time : std::nullopt;
}

struct IntervalUnit {
  std::string_view spellings;
  Interval size;
};

std::optional<Interval> interval_unit(std::string_view word) {
  static constexpr auto units = std::to_array<IntervalUnit>({
      {" microsecond microseconds us usec usecs ", {0, 0, 1}},
      {" millisecond milliseconds ms msec msecs ", {0, 0, 1000}},
      {" second seconds s sec secs ", {0, 0, microseconds_per_second}},
      {" minute minutes m min mins ", {0, 0, microseconds_per_minute}},
      {" hour hours h hr hrs ", {0, 0, microseconds_per_hour}},
      {" day days d ", {0, 1, 0}},
      {" week weeks w ", {0, 7, 0}},
      {" month months mon mons ", {1, 0, 0}},
      {" quarter quarters ", {3, 0, 0}},
      {" year years y yr yrs ", {12, 0, 0}},
      {" decade decades ", {120, 0, 0}},
      {" century centuries ", {1200, 0, 0}},
      {" millennium millennia millenniums ", {12000, 0, 0}},
  });
  const std::string wanted = " " + lower_case(word) + " ";
  for (const IntervalUnit& unit : units) {
    if (unit.spellings.find(wanted) != std::string_view::npos) return unit.size;
  }
  return std::nullopt;
}

/// Sums the parts of an interval in a width that no text can overflow.
class IntervalSum {
 public:
  static constexpr int64_t billion = 1'000'000'000;

  /// A fraction of a year rounds to months. Any other spills into the next smaller field.
  void add(Int128 billionths, Interval unit) {
    if (unit.months >= 12) {
      months_ += rounded(billionths * unit.months);
      return;
    }
    const Int128 months = billionths * unit.months;
    const Int128 days = billionths * unit.days + months % billion * 30;
    months_ += months / billion;
    days_ += days / billion;
    microseconds_ += rounded(billionths * unit.microseconds + days % billion * microseconds_per_day);
  }

  void add_microseconds(Int128 microseconds) { microseconds_ += microseconds; }

  std::optional<Int128> packed(int sign) const {
    const Interval interval{static_cast<int32_t>(sign * months_), static_cast<int32_t>(sign * days_),
                            static_cast<int64_t>(sign * microseconds_)};
    if (interval.months != sign * months_ || interval.days != sign * days_) return std::nullopt;
    const Int128 span = sign * ((months_ * 30 + days_) * microseconds_per_day + microseconds_);
    if (interval.microseconds != sign * microseconds_ || span != static_cast<int64_t>(span)) return std::nullopt;
    return pack_interval(interval);
  }

 private:
  static Int128 rounded(Int128 billionths) {
    return (billionths + (billionths < 0 ? -billion : billion) / 2) / billion;
  }

  Int128 months_ = 0;
  Int128 days_ = 0;
  Int128 microseconds_ = 0;
};

/// Takes an unsigned number and returns it in billionths.
std::optional<Int128> take_quantity(TextCursor& cursor) {
  const auto whole = cursor.take_number(18);
  const bool has_fraction =
      cursor.rest().size() > 1 && cursor.rest()[0] == '.' && TextCursor::is_digit(cursor.rest()[1]);
  if ((!whole && !has_fraction) || cursor.at_digit()) return std::nullopt;
  const int64_t fraction = cursor.take('.') ? scaled_fraction(cursor.take_digits(), 9) : 0;
  return Int128{whole.value_or(0)} * IntervalSum::billion + fraction;
}

/// Takes one part: `3 days`, `-04:05:06`, `1-6` (years and months), or a number with no unit.
bool take_interval_part(TextCursor& cursor, IntervalSum& sum) {
  const int sign = cursor.take_sign() ? -1 : 1;
  cursor.skip_spaces();
  const auto quantity = take_quantity(cursor);
  if (!quantity) return false;
  const bool is_whole = *quantity % IntervalSum::billion == 0;
  if (is_whole && cursor.take(':')) {
    const bool is_short = cursor.rest().substr(0, 3).find(':') == std::string_view::npos;
    ClockFields clock;
    const auto rest = take_minutes(cursor, TimeSyntax::Sql, clock) ? clock.since_midnight() : std::nullopt;
    // Two fields are hours and minutes, unless the second has a fraction. Then they are minutes and seconds.
    if (rest && is_short && cursor.take('.')) {
      const int64_t seconds = clock.minutes * microseconds_per_second + scaled_fraction(cursor.take_digits(), 6);
      sum.add_microseconds(sign * (*quantity / IntervalSum::billion * microseconds_per_minute + seconds));
      return *quantity / IntervalSum::billion < 60;
    }
    sum.add_microseconds(sign * (*quantity / IntervalSum::billion * microseconds_per_hour + rest.value_or(0)));
    return rest.has_value();
  }
  if (is_whole && cursor.take('-')) {
    const auto months = cursor.take_number(2);
    sum.add(sign * (*quantity * 12 + months.value_or(0) * IntervalSum::billion), {1, 0, 0});
    return months && *months < 12;
  }
  cursor.skip_spaces();
  std::string_view word = cursor.take_letters();
  if (word.empty() && cursor.at_end()) word = "seconds";
  if (word.empty() && cursor.rest().find(':') != std::string_view::npos) word = "days";
  const auto unit = interval_unit(word);
  if (unit) sum.add(sign * *quantity, *unit);
  return unit.has_value();
}

/// Takes what follows the P of `P1Y2M3DT4H5M6S`.
std::optional<Int128> take_iso_interval(TextCursor& cursor) {
  IntervalSum sum;
  bool in_time = false;
  do {
    in_time = in_time || cursor.take('T');
    const int sign = cursor.take_sign() ? -1 : 1;
    const auto quantity = take_quantity(cursor);
    const std::string_view letter = cursor.rest().substr(0, 1);
    const std::string_view allowed = in_time ? "HMS" : "YMWD";
    if (!quantity || letter.empty() || allowed.find(letter) == std::string_view::npos) return std::nullopt;
    sum.add(sign * *quantity, *interval_unit(letter == "M" && !in_time ? "months" : letter));
    cursor.skip(1);
  } while (!cursor.at_end());
  return sum.packed(1);
}

}  // namespace

std::optional<int64_t> parse_date(std::string_view text) {
  TextCursor cursor(text);
  const auto date = take_date(cursor);
  return cursor.at_end() ? date : std::nullopt;
}

std::optional<int64_t> parse_timestamp(std::string_view text) {
  TextCursor cursor(text);
  const auto date = take_date(cursor);
  if (!date) return std::nullopt;
  if (cursor.at_end()) return *date * microseconds_per_day;
  const bool needs_time = cursor.take('T') || cursor.take('t');
  if (!needs_time && !cursor.take(' ')) return std::nullopt;
  cursor.skip_spaces();
  const auto time = needs_time || cursor.at_digit() ? take_time_of_day(cursor) : 0;
  cursor.skip_spaces();
  const auto zone = cursor.at_end() ? 0 : take_zone(cursor, TimeSyntax::Sql);
  if (!time || !zone || !cursor.at_end()) return std::nullopt;
  return timestamp_from_day(*date, *time - *zone);
}

std::optional<Int128> parse_interval(std::string_view text) {
  // Limiting the length limits the number of parts, which keeps their sum within 128 bits.
  constexpr size_t longest_interval_text = 256;
  TextCursor cursor(text);
  if (cursor.rest().size() > longest_interval_text) return std::nullopt;
  if (cursor.take('P')) return take_iso_interval(cursor);
  cursor.take('@');
  cursor.skip_spaces();
  IntervalSum sum;
  do {
    if (!take_interval_part(cursor, sum)) return std::nullopt;
    cursor.take(',');
    cursor.skip_spaces();
    if (same_name(cursor.rest(), "ago")) return sum.packed(-1);
  } while (!cursor.at_end());
  return sum.packed(1);
}

}  // namespace coppice::inline common
