#pragma once

#include "index/bitmap/design/key_reader.h"
#include "index/bitmap/query/index.h"
#include "storage/store.h"

namespace coppice::index {

/// Gives `structure` a file of bitmaps for each stored segment of the source that has none. They are left in the cache
/// where it has room to spare, so that the first queries do not wait for them.
void build_missing_files(storage::Store& store, const IndexSource& source, const IndexDesign& index,
                         storage::Structure& structure, QueryContext& context);

}  // namespace coppice::index
