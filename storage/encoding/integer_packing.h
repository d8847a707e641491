#pragma once

#include <cstddef>
#include <span>

#include "common/types/bytes.h"

// Unsigned integers of 8, 16, 32 or 64 bits, in the smallest of: bits above a base, differences, runs, and multiples of
// a common factor. The count is not stored.
namespace coppice::storage {

template <typename T>
void pack_integers(std::span<const T> values, ByteWriter& out);

/// `out` is tracked memory, whose padding may be written. Throws XX001 where the bytes make no sense.
template <typename T>
void unpack_integers(ByteReader& in, std::span<T> out);

}  // namespace coppice::storage
