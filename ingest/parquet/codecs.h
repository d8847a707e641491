#pragma once

#include <span>
#include <string_view>

#include "ingest/parquet/metadata.h"

namespace coppice::ingest::parquet {

/// Decompresses `packed` into `out`. Throws `bad_file_format` unless the result has exactly the size of `out`.
void unpack(Codec codec, std::string_view packed, std::span<char> out);

}  // namespace coppice::ingest::parquet
