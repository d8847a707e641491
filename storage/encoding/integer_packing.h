#pragma once

#include <cstddef>
#include <span>

#include "common/types/bytes.h"

// Packs unsigned integers of 8, 16, 32 or 64 bits with the scheme that suits them: frame of reference, delta,
// run-length, or multiples of a common factor. The count is not stored.
namespace coppice::storage {

template <typename T>
void pack_integers(std::span<const T> values, ByteWriter& out);

/// `out` must be tracked memory, because its padding may be overwritten. Throws `data_corrupted` if the bytes are
/// malformed.
template <typename T>
void unpack_integers(ByteReader& in, std::span<T> out);

}  // namespace coppice::storage
