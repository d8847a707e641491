#pragma once

#include <optional>

#include "common/types/time_zone.h"
#include "common/types/value_set.h"

namespace coppice::expression {

/// Returns the values of type `from` whose cast to the set's type is in `set`. Returns nothing unless the cast is a
/// widening one, such as comparisons add: to a number with no fewer decimal places, or to a timestamp.
std::optional<ValueSet> preimage_of_widening(const ValueSet& set, Type from);

/// Returns the local times in `zone` whose instants are in `set`. Returns nothing if a bound is near a change of the
/// clocks, where a later local time can be an earlier instant.
std::optional<ValueSet> local_times_of(const ValueSet& set, TimeZone zone);

}  // namespace coppice::expression
