#pragma once

#include <string>
#include <string_view>

#include "storage/segments/block.h"

// Serialises a block into its on-disk form, which docs/formats.md specifies.
namespace coppice::storage {

std::string pack_block(const Block& block);

/// Throws `data_corrupted` if the bytes are malformed.
Block unpack_block(std::string_view bytes);

}  // namespace coppice::storage
