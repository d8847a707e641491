#pragma once

#include <optional>

#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"
#include "common/vectors/bitset.h"
#include "star/star.h"

// Estimates from a sample of each table. They steer choices and never decide an answer.
namespace coppice::planner {

/// For each row of the sample, whether `condition` is true. Nothing where it fails on one, or the table is empty.
std::optional<Bitset> passing_in_sample(const star::Star& star, const expression::ExprPtr& condition,
                                        QueryContext& context);

/// About how many distinct combinations `exprs` have over all the fact table's rows.
double distinct_count(const star::Star& star, const expression::Exprs& exprs, QueryContext& context);

/// The same for the columns of a sample of a table of `table_rows` rows.
double distinct_count(const Batch& drawn, double table_rows);

/// `exprs` on a few thousand rows from all over the fact table. The star's conditions are not applied.
Batch sample(const star::Star& star, const expression::Exprs& exprs, QueryContext& context);

}  // namespace coppice::planner
