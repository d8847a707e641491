#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace coppice::ingest {

enum class DateOrder : uint8_t { DayFirst, MonthFirst, YearFirst };
inline constexpr auto date_order_names = std::to_array<std::string_view>({"dmy", "mdy", "ymd"});

std::optional<DateOrder> date_order_named(std::string_view name);

/// A date, perhaps with a time of day, in each way that it can be read.
struct ParsedTimestamp {
  /// By DateOrder. They are all the same where the spelling leaves no doubt, as in 2026-01-31 and 31 Jan 2026.
  std::array<std::optional<int64_t>, 3> days;
  int64_t microseconds = 0;  ///< after that day's midnight in UTC, so they may be negative
  char separator = 0;        ///< between three numbers
  bool starts_with_year = false;
  bool has_short_year = false;
  bool has_time = false;
  bool has_zone = false;

  /// Nothing where that order gives no date, or none in range.
  std::optional<int64_t> timestamp(DateOrder order) const;
};

/// Reads `text`, which has no spaces around it, by `pattern` where there is one and otherwise in any usual spelling.
/// ISO 8601 is always understood.
std::optional<ParsedTimestamp> read_moment(std::string_view text, std::string_view pattern);

/// Whether `pattern` names a year, and has no field but %Y %y %m %d %e %b %B %a %A %H %I %M %S %f %p %z.
bool is_date_pattern(std::string_view pattern);

}  // namespace coppice::ingest
