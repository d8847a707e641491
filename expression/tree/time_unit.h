#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace coppice::expression {

/// The units up to Millennium are lengths of time, in ascending order. The rest are valid only in date_part.
enum class TimeUnit : uint8_t {
  Microsecond,
  Millisecond,
  Second,
  Minute,
  Hour,
  Day,
  Week,
  Month,
  Quarter,
  Year,
  Decade,
  Century,
  Millennium,
  DayOfWeek,
  IsoDayOfWeek,
  DayOfYear,
  IsoYear,
  Epoch,
};

/// In any letter case, singular or plural.
std::optional<TimeUnit> time_unit_named(std::string_view name);
std::string_view name_of(TimeUnit unit);

/// The start of the `unit` that holds `timestamp`. Weeks start on Monday.
int64_t truncate_timestamp(int64_t timestamp, TimeUnit unit);

}  // namespace coppice::expression
