#pragma once

#include <cstdint>

#include "index/bitmap/codecs/bitmap.h"
#include "index/bitmap/codecs/in_place.h"

// Logic on compressed bitmaps, which gives compressed bitmaps. Operands have the same size and any two codecs.
namespace coppice::index {

/// How two VAL bitmaps of different segment lengths are aligned: the shorter segments are joined (Up), the longer are
/// split (Down), or choose_translation decides. The result has the length that was decoded to.
enum class Translation : uint8_t { Up, Down, Dynamic };

/// Up or Down, whichever is expected to parse fewer atoms. `shorter` has the shorter segments.
Translation choose_translation(const BitmapInfo& shorter, const BitmapInfo& longer);

Bitmap combine(Operation operation, const Bitmap& left, const Bitmap& right,
               Translation translation = Translation::Dynamic);

Bitmap complement(const Bitmap& bitmap);

}  // namespace coppice::index
