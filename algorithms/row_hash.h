#pragma once

#include <cstddef>
#include <span>

#include "common/vectors/vector.h"

namespace coppice::inline algorithms {

/// Returns a BIGINT hash for each of the `rows` rows of `keys`, which must have at least one column. Equal rows have
/// equal hashes, and NULL equals NULL. Different values of a single 64-bit column never collide. The hashes must not be
/// stored in files.
Vector hash_rows(std::span<const Vector> keys, size_t rows);

}  // namespace coppice::inline algorithms
