#pragma once

#include <cstddef>
#include <span>

#include "common/vectors/vector.h"

namespace coppice::inline algorithms {

/// A BIGINT hash of each of `rows` rows of `keys`, which is not empty. Equal rows agree, NULL being equal to NULL. For
/// one column of 64 bits, different values never agree. The hashes are not for storing.
Vector hash_rows(std::span<const Vector> keys, size_t rows);

}  // namespace coppice::inline algorithms
