#pragma once

#include <optional>

#include "common/types/value_set.h"

namespace coppice::expression {

/// Returns the values of type `from` whose cast to the set's type is in `set`. Returns nothing unless the cast is a
/// widening one, such as comparisons add: to a number with no fewer decimal places, or to a timestamp.
std::optional<ValueSet> preimage_of_widening(const ValueSet& set, Type from);

}  // namespace coppice::expression
