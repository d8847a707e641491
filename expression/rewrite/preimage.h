#pragma once

#include <optional>

#include "common/types/value_set.h"

namespace coppice::expression {

/// The values of `from` whose cast to the set's type is in `set`. Nothing unless the cast is one that comparisons add:
/// to an exact type with no fewer decimals, to DOUBLE, or from DATE to TIMESTAMP.
std::optional<ValueSet> preimage_of_widening(const ValueSet& set, Type from);

}  // namespace coppice::expression
