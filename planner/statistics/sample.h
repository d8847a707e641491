#pragma once

#include <optional>

#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"
#include "common/vectors/bitset.h"
#include "star/star.h"

// Estimates from a sample of each table. They affect the choice of plan, never a query's result.
namespace coppice::planner {

/// Returns a bit for each row of the sample, set if `condition` is true. Returns nullopt if the condition fails on a
/// sampled row, or the table is empty.
std::optional<Bitset> passing_in_sample(const star::Star& star, const expression::ExprPtr& condition,
                                        QueryContext& context);

/// Estimates the number of distinct combinations of `exprs` over all the fact table's rows.
double distinct_count(const star::Star& star, const expression::Exprs& exprs, QueryContext& context);

/// As above for the columns of `drawn`, which is a sample of a table of `table_rows` rows.
double distinct_count(const Batch& drawn, double table_rows);

/// Evaluates `exprs` on a few thousand rows from across the fact table. The star's conditions are not applied.
Batch sample(const star::Star& star, const expression::Exprs& exprs, QueryContext& context);

}  // namespace coppice::planner
