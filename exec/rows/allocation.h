#pragma once

#include <span>

#include "common/vectors/batch.h"

namespace coppice::exec {

/// An unset batch that all the rows of `parts` can be copied into, by several threads: a column has its array of NULLs
/// if any part's has, and keeps the parts' text alive.
Batch allocate_for(std::span<const Type> types, std::span<const Batch> parts);

}  // namespace coppice::exec
