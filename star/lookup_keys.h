#pragma once

#include <optional>

#include "expression/tree/expr.h"
#include "storage/catalog/lookup.h"

namespace coppice::star {

/// Converts `probe = key`, or `probe IS NOT DISTINCT FROM key`, to a key of a look-up. `probe` is over the star, and
/// `key` is over the dimension table alone. Either may have the implicit casts of the comparison. Returns nullopt
/// unless `key` is a bare column, and `probe` reads some column and can be evaluated safely on any row.
std::optional<storage::Lookup::Key> as_lookup_key(const expression::ExprPtr& probe, expression::Comparison comparison,
                                                  const expression::ExprPtr& key);

}  // namespace coppice::star
