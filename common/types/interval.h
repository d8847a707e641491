#pragma once

#include <cstdint>

#include "common/types/type.h"

namespace coppice::inline common {

inline constexpr int64_t microseconds_per_day = 86'400'000'000;

struct Interval {
  int32_t months = 0;
  int32_t days = 0;
  int64_t microseconds = 0;
};

/// Returns the physical form of an interval. Its upper 64 bits are the total length, counting 30 days to a month, so
/// that intervals sort as integers. Throws `datetime_out_of_range` if the length does not fit.
Int128 pack_interval(Interval interval);
Interval unpack_interval(Int128 packed);

}  // namespace coppice::inline common
