// The readers of dates, timestamps and intervals that common/text/value_text.h declares.
#include <array>

#include "common/text/names.h"
#include "common/text/text_cursor.h"
#include "common/text/value_text.h"
#include "common/types/calendar.h"
#include "common/types/interval.h"

namespace coppice::inline common {
namespace {

constexpr int64_t second = 1'000'000;
constexpr int64_t minute = 60 * second;
constexpr int64_t hour = 60 * minute;

std::optional<int64_t> take_date(TextCursor& cursor) {
  const size_t size_before = cursor.rest().size();
  const auto year = cursor.take_number(5);
  if (size_before - cursor.rest().size() < 4 || !cursor.take('-')) return std::nullopt;
  const auto month = cursor.take_number(2);
  if (!month || !cursor.take('-')) return std::nullopt;
  const auto day = cursor.take_number(2);
  if (!day || !is_valid_date(*year, *month, *day)) return std::nullopt;
  return days_from_civil({static_cast<int32_t>(*year), static_cast<int32_t>(*month), static_cast<int32_t>(*day)});
}

/// The digits after a point, as a whole number of `places` digits, rounded.
int64_t take_fraction(TextCursor& cursor, size_t places) {
  const std::string_view digits = cursor.take('.') ? cursor.take_digits() : std::string_view();
  int64_t fraction = 0;
  for (size_t i = 0; i < places; ++i) fraction = fraction * 10 + (i < digits.size() ? digits[i] - '0' : 0);
  return fraction + (digits.size() > places && digits[places] >= '5');
}

/// `MM[:SS[.fraction]]` in microseconds.
std::optional<int64_t> take_minutes(TextCursor& cursor) {
  const auto minutes = cursor.take_number(2);
  if (!minutes || *minutes > 59) return std::nullopt;
  if (!cursor.take(':')) return *minutes * minute;
  const auto seconds = cursor.take_number(2);
  if (!seconds || *seconds > 60) return std::nullopt;
  return *minutes * minute + *seconds * second + take_fraction(cursor, 6);
}

std::optional<int64_t> take_time_of_day(TextCursor& cursor) {
  const auto hours = cursor.take_number(2);
  const auto rest = hours && cursor.take(':') ? take_minutes(cursor) : std::nullopt;
  if (!rest || *hours * hour + *rest > microseconds_per_day) return std::nullopt;
  return *hours * hour + *rest;
}

/// How far ahead of UTC the zone is. No zone is UTC.
std::optional<int64_t> take_zone(TextCursor& cursor) {
  const std::string_view name = cursor.take_letters();
  if (!name.empty()) {
    return same_name(name, "z") || same_name(name, "utc") || same_name(name, "gmt") ? std::optional(0) : std::nullopt;
  }
  const bool behind = cursor.take('-');
  if (!behind && !cursor.take('+')) return 0;
  const auto hours = cursor.take_number(2);
  const auto rest = cursor.take(':') || cursor.at_digit() ? take_minutes(cursor) : 0;
  if (!hours || *hours > 15 || !rest) return std::nullopt;
  return (behind ? -1 : 1) * (*hours * hour + *rest);
}

struct IntervalUnit {
  std::string_view spellings;
  Interval size;
};

std::optional<Interval> interval_unit(std::string_view word) {
  static constexpr auto units = std::to_array<IntervalUnit>({
      {" microsecond microseconds us usec usecs ", {0, 0, 1}},
      {" millisecond milliseconds ms msec msecs ", {0, 0, 1000}},
      {" second seconds s sec secs ", {0, 0, second}},
      {" minute minutes m min mins ", {0, 0, minute}},
      {" hour hours h hr hrs ", {0, 0, hour}},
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

/// An unsigned number, in billionths.
std::optional<Int128> take_quantity(TextCursor& cursor) {
  const auto whole = cursor.take_number(18);
  const bool has_fraction =
      cursor.rest().size() > 1 && cursor.rest()[0] == '.' && TextCursor::is_digit(cursor.rest()[1]);
  if ((!whole && !has_fraction) || cursor.at_digit()) return std::nullopt;
  return Int128{whole.value_or(0)} * IntervalSum::billion + take_fraction(cursor, 9);
}

/// One of `3 days`, `-04:05:06`, `1-6` (years and months), or a number with no unit.
bool take_interval_part(TextCursor& cursor, IntervalSum& sum) {
  const int sign = cursor.take_sign() ? -1 : 1;
  cursor.skip_spaces();
  const auto quantity = take_quantity(cursor);
  if (!quantity) return false;
  const bool is_whole = *quantity % IntervalSum::billion == 0;
  if (is_whole && cursor.take(':')) {
    const auto rest = take_minutes(cursor);
    sum.add_microseconds(sign * (*quantity / IntervalSum::billion * hour + rest.value_or(0)));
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

/// What follows the P of `P1Y2M3DT4H5M6S`.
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
  const auto zone = take_zone(cursor);
  if (!time || !zone || !cursor.at_end()) return std::nullopt;
  const int64_t timestamp = *date * microseconds_per_day + *time - *zone;
  return timestamp >= first_timestamp && timestamp <= last_timestamp ? std::optional(timestamp) : std::nullopt;
}

std::optional<Int128> parse_interval(std::string_view text) {
  // A bound on the parts is what keeps their sum within 128 bits.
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
