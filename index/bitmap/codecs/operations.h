#pragma once

#include <cstdint>

#include "index/bitmap/codecs/bitmap.h"
#include "index/bitmap/codecs/in_place.h"

// Boolean operations on compressed bitmaps, with compressed results. The operands must have the same size, and may have
// any two codecs.
namespace coppice::index {

/// How two VAL bitmaps with different segment lengths are aligned: by joining the shorter segments (Up), by splitting
/// the longer ones (Down), or as choose_translation decides (Dynamic). The result has the length that was decoded to.
enum class Translation : uint8_t { Up, Down, Dynamic };

/// Returns Up or Down, whichever is expected to parse fewer atoms. `shorter` is the bitmap with the shorter segments.
Translation choose_translation(const BitmapInfo& shorter, const BitmapInfo& longer);

Bitmap combine(Operation operation, const Bitmap& left, const Bitmap& right,
               Translation translation = Translation::Dynamic);

Bitmap complement(const Bitmap& bitmap);

}  // namespace coppice::index
