#include "expression/tree/time_unit.h"

#include <algorithm>
#include <array>

#include "common/text/names.h"
#include "common/types/calendar.h"

namespace coppice::expression {
namespace {

using enum TimeUnit;

struct UnitName {
  std::string_view name;
  TimeUnit unit;
};

constexpr auto unit_names = std::to_array<UnitName>({
    {"year", Year},
    {"month", Month},
    {"day", Day},
    {"hour", Hour},
    {"minute", Minute},
    {"second", Second},
    {"week", Week},
    {"quarter", Quarter},
    {"microsecond", Microsecond},
    {"millisecond", Millisecond},
    {"decade", Decade},
    {"century", Century},
    {"millennium", Millennium},
    {"dow", DayOfWeek},
    {"isodow", IsoDayOfWeek},
    {"doy", DayOfYear},
    {"isoyear", IsoYear},
    {"epoch", Epoch},
    {"centuries", Century},
    {"millennia", Millennium},
    {"mon", Month},
    {"min", Minute},
    {"sec", Second},
    {"dayofweek", DayOfWeek},
    {"dayofyear", DayOfYear},
});

int64_t truncate_day(int64_t day, TimeUnit unit) {
  if (unit == Week) return day - (weekday_of(day) + 6) % 7;
  const CivilDate date = civil_from_days(day);
  switch (unit) {
    case Month:
      return day - date.day + 1;
    case Quarter:
      return days_from_civil({date.year, date.month - (date.month - 1) % 3, 1});
    case Decade:
      return days_from_civil({std::max(first_year, date.year - date.year % 10), 1, 1});
    case Century:
      return days_from_civil({date.year - (date.year - 1) % 100, 1, 1});
    case Millennium:
      return days_from_civil({date.year - (date.year - 1) % 1000, 1, 1});
    default:
      return days_from_civil({date.year, 1, 1});
  }
}

}  // namespace

std::optional<TimeUnit> time_unit_named(std::string_view name) {
  const std::string_view singular = name.ends_with('s') || name.ends_with('S') ? name.substr(0, name.size() - 1) : name;
  for (const UnitName& known : unit_names) {
    if (same_name(known.name, singular) || same_name(known.name, name)) return known.unit;
  }
  return std::nullopt;
}

std::string_view name_of(TimeUnit unit) {
  return std::ranges::find(unit_names, unit, &UnitName::unit)->name;
}

int64_t truncate_timestamp(int64_t timestamp, TimeUnit unit) {
  switch (unit) {
    case Microsecond:
      return timestamp;
    case Millisecond:
      return timestamp - floor_remainder(timestamp, 1000);
    case Second:
      return timestamp - floor_remainder(timestamp, 1'000'000);
    case Minute:
      return timestamp - floor_remainder(timestamp, 60'000'000);
    case Hour:
      return timestamp - floor_remainder(timestamp, 3'600'000'000);
    case Day:
      return timestamp - floor_remainder(timestamp, microseconds_per_day);
    default:
      return truncate_day(day_of_timestamp(timestamp), unit) * microseconds_per_day;
  }
}

}  // namespace coppice::expression
