#pragma once

#include <span>
#include <string_view>

#include "ingest/parquet/metadata.h"

namespace coppice::ingest::parquet {

/// Fills `out` exactly, or throws.
void unpack(Codec codec, std::string_view packed, std::span<char> out);

}  // namespace coppice::ingest::parquet
