#include "common/types/interval.h"

#include "common/runtime/error.h"

namespace coppice::inline common {
namespace {

Int128 microseconds_in(int32_t months, int32_t days) {
  return (Int128{months} * 30 + days) * microseconds_per_day;
}

}  // namespace

Int128 pack_interval(Interval interval) {
  const Int128 span = microseconds_in(interval.months, interval.days) + interval.microseconds;
  if (span != static_cast<int64_t>(span)) throw Error(sqlstate::datetime_out_of_range, "interval out of range");
  const uint64_t parts = uint64_t{static_cast<uint32_t>(interval.months)} << 32 | static_cast<uint32_t>(interval.days);
  return span << 64 | parts;
}

Interval unpack_interval(Int128 packed) {
  const auto months = static_cast<int32_t>(packed >> 32);
  const auto days = static_cast<int32_t>(packed);
  return {months, days, static_cast<int64_t>((packed >> 64) - microseconds_in(months, days))};
}

}  // namespace coppice::inline common
