#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "index/bitmap/codecs/bitmap.h"

namespace coppice::index {

/// Takes bitmaps one after another, in any codec.
using BitmapConsumer = std::function<void(const Bitmap&)>;

/// Yields a bitmap for each group below `group_count`, of the rows in it. A row of a higher group is in none.
void partition_rows(std::span<const uint32_t> group_of_row, uint32_t group_count, const BitmapConsumer& consume);

}  // namespace coppice::index
