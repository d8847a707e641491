#pragma once

#include <string>
#include <string_view>

#include "storage/segments/block.h"

// A block as it is on disk. docs/formats.md gives the bytes.
namespace coppice::storage {

std::string pack_block(const Block& block);

/// Throws XX001 where the bytes make no sense.
Block unpack_block(std::string_view bytes);

}  // namespace coppice::storage
