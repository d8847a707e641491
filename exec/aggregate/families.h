#pragma once

#include <memory>

#include "exec/aggregate/accumulator.h"

// The accumulators by family, one a file. make_accumulator chooses among them.
namespace coppice::exec {

std::unique_ptr<Accumulator> make_count();
std::unique_ptr<Accumulator> make_sum(const expression::AggregateCall& call);
std::unique_ptr<Accumulator> make_extreme(const expression::AggregateCall& call);
std::unique_ptr<Accumulator> make_variance(const expression::AggregateCall& call);
std::unique_ptr<Accumulator> make_sketch(const expression::AggregateCall& call);
std::unique_ptr<Accumulator> make_percentile(const expression::AggregateCall& call);
std::unique_ptr<Accumulator> make_string_agg(const expression::AggregateCall& call, const QueryContext& context);

}  // namespace coppice::exec
