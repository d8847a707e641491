#pragma once

#include <cstdint>
#include <span>

#include "storage/segments/block.h"

namespace coppice::storage {

inline constexpr uint32_t max_code_count = (1U << 31) - 1;

/// Sets `code_width` from `code_count` and `has_nulls`, and allocates `codes`.
void allocate_codes(Block& block);

/// Room for `size` values, and a zero after them, which the code of NULL then reads without a test.
Vector allocate_dictionary(Type type, size_t size);

ZoneMap zone_of(const Block& block);

/// The parts one after another, holding on to none of their memory. NULL text is empty.
Vector copy_values(Type type, std::span<const Vector> parts);

}  // namespace coppice::storage
