#pragma once

#include "index/bitmap/design/key_reader.h"
#include "index/bitmap/query/index.h"
#include "storage/store.h"

namespace coppice::index {

/// Builds a file of bitmaps for each stored segment of the source that has none, and adds it to `structure`. The
/// bitmaps are also put in the cache if it has spare room, so that the first queries need not read them.
void build_missing_files(storage::Store& store, const IndexSource& source, const IndexDesign& index,
                         storage::Structure& structure, QueryContext& context);

}  // namespace coppice::index
