#pragma once

#include <cstdint>
#include <span>

#include "storage/segments/block.h"

namespace coppice::storage {

inline constexpr uint32_t max_code_count = (1U << 31) - 1;

/// Sets `code_width` from `code_count` and `has_nulls`, and allocates `codes`.
void allocate_codes(Block& block);

/// Allocates `size` values followed by a zero, so that the code of NULL can be looked up without a branch.
Vector allocate_dictionary(Type type, size_t size);

ZoneMap zone_of(const Block& block);

/// Concatenates the parts into new memory, keeping none of theirs alive. The text of a NULL row is empty.
Vector copy_values(Type type, std::span<const Vector> parts);

}  // namespace coppice::storage
