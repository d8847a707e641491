#pragma once

#include <optional>

#include "expression/tree/expr.h"
#include "storage/catalog/lookup.h"

namespace coppice::star {

/// Reads `probe = key`, or the same with IS NOT DISTINCT FROM, as a key of a look-up. `probe` is over the star, and
/// `key` is over the dimension table alone. Both may have the casts that comparing them added. Returns nothing unless
/// `key` is a bare column, and `probe` reads some column and can be computed for any row.
std::optional<storage::Lookup::Key> as_lookup_key(const expression::ExprPtr& probe, expression::Comparison comparison,
                                                  const expression::ExprPtr& key);

}  // namespace coppice::star
