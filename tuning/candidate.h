#pragma once

#include <cstddef>
#include <deque>
#include <set>
#include <string>
#include <vector>

#include "planner/cost/cost_model.h"
#include "planner/cost/scan_cost.h"
#include "tuning/proposal.h"
#include "tuning/workload.h"

namespace coppice::tuning {

namespace cost = planner::cost;
using planner::StarCosts;

/// A query shape bound to the current tables, so that it can be costed. Costs are in the unit of
/// planner/cost/cost_model.h.
struct Question {
  struct Example {
    Example(const Read& recorded, Star present, QueryContext& context)
        : read(recorded), star(std::move(present)), costs(star, recorded.computed(), context) {}
    Example(const Example&) = delete;

    const Read& read;
    Star star;
    StarCosts costs;
  };

  const Shape* shape = nullptr;
  std::deque<Example> examples;  ///< the shape's latest few queries
  double cost = 0;               ///< the cost with the structures that exist or have been chosen so far
  bool has_auto_cube = false;    ///< an automatic cube answers it, so another with the same levels would not help

  const Star& star() const { return examples.front().star; }

  /// Returns the mean of `cost_of` over the examples.
  template <typename Cost>
  double mean(const Cost& cost_of) const {
    double total = 0;
    for (const Example& example : examples) total += cost_of(example);
    return total / static_cast<double>(examples.size());
  }
};

using Questions = std::deque<Question>;

/// A set of structures that is chosen as a unit: one cube, or several indexes that are only useful together.
struct Candidate {
  std::vector<Proposal> proposals;
  std::vector<std::pair<size_t, double>> costs;  ///< the position and new cost of each question that it serves
};

/// `rejected` has the names of proposals that must be left out.
std::vector<Candidate> cube_candidates(const Questions& questions, double budget, const std::set<std::string>& rejected,
                                       QueryContext& context);
std::vector<Candidate> index_candidates(const Questions& questions, const std::set<std::string>& rejected,
                                        QueryContext& context);

}  // namespace coppice::tuning
