#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace coppice::ingest {

enum class DateOrder : uint8_t { DayFirst, MonthFirst, YearFirst };
inline constexpr auto date_order_names = std::to_array<std::string_view>({"dmy", "mdy", "ymd"});

std::optional<DateOrder> date_order_named(std::string_view name);

/// A date with an optional time of day, under each order in which its parts can be read.
struct ParsedTimestamp {
  /// Indexed by DateOrder. The entries are equal if the text is unambiguous, as 2026-01-31 and 31 Jan 2026 are.
  std::array<std::optional<int64_t>, 3> days;
  int64_t microseconds = 0;  ///< since that day's midnight in UTC; a zone can make it negative
  char separator = 0;        ///< the character between the parts, if all three are numbers
  bool starts_with_year = false;
  bool has_short_year = false;
  bool has_time = false;
  bool has_zone = false;

  /// Returns nullopt if that order gives no valid timestamp.
  std::optional<int64_t> timestamp(DateOrder order) const;
};

/// Parses `text`, which must be trimmed, by `pattern`. If `pattern` is empty, any common format is accepted. ISO 8601
/// is accepted in both cases.
std::optional<ParsedTimestamp> read_timestamp(std::string_view text, std::string_view pattern);

/// Returns whether `pattern` has a year, and no field other than %Y %y %m %d %e %b %B %a %A %H %I %M %S %f %p %z.
bool is_date_pattern(std::string_view pattern);

}  // namespace coppice::ingest
