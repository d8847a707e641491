#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "index/bitmap/codecs/bitmap.h"

namespace coppice::index {

/// Receives bitmaps one at a time, in any codec.
using BitmapConsumer = std::function<void(const Bitmap&)>;

/// Calls `consume` with the bitmap of each group from 0 to `group_count - 1`. A row with a higher group number is in no
/// bitmap.
void partition_rows(std::span<const uint32_t> group_of_row, uint32_t group_count, const BitmapConsumer& consume);

}  // namespace coppice::index
