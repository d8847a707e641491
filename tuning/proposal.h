#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "tuning/candidate.h"
#include "tuning/workload.h"

// The advisor's designs as SQL. It builds them from this text, so what it lists can be pasted back.
namespace coppice::tuning {

/// Only the name and the SQL are set. All expressions are over `star`, all of whose joins are written.
Proposal propose_cube(const Star& star, const std::vector<Exprs>& dimensions,
                      const std::vector<expression::AggregateCall>& measures);
Proposal propose_index(const Star& star, const ExprPtr& key);

/// A read as a query, with `?` for what its conditions compare with.
std::string shape_text(const Star& star, const Read& read);

}  // namespace coppice::tuning
