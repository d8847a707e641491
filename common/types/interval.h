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

/// The physical form. Its upper half is the whole span with months of 30 days, so intervals sort as plain integers.
/// Throws 22008 where that span passes 64 bits.
Int128 pack_interval(Interval interval);
Interval unpack_interval(Int128 packed);

}  // namespace coppice::inline common
