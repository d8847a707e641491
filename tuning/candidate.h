#pragma once

#include <cstddef>
#include <deque>
#include <set>
#include <string>
#include <vector>

#include "planner/cost/scan_cost.h"
#include "tuning/proposal.h"
#include "tuning/workload.h"

namespace coppice::tuning {

/// A shape, set on the present tables. Costs are in the unit of planner/cost/cost_model.h.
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
  std::deque<Example> examples;  ///< the latest few
  double cost = 0;               ///< with the structures that exist, or have been chosen so far
  bool has_its_cube = false;     ///< an automatic one answers it, and another of the same levels would do no better

  const Star& star() const { return examples.front().star; }

  /// The mean over the examples.
  template <typename Cost>
  double mean(const Cost& cost_of) const {
    double total = 0;
    for (const Example& example : examples) total += cost_of(example);
    return total / static_cast<double>(examples.size());
  }
};

using Questions = std::deque<Question>;

/// What is built or not as a whole: one cube, or the indexes that pay only together.
struct Candidate {
  std::vector<Proposal> proposals;
  std::vector<std::pair<size_t, double>> costs;  ///< the questions that it serves, by position, and at what cost
};

/// `refused` names the proposals that are not to be made.
std::vector<Candidate> cube_candidates(const Questions& questions, double budget, const std::set<std::string>& refused,
                                       QueryContext& context);
std::vector<Candidate> index_candidates(const Questions& questions, const std::set<std::string>& refused,
                                        QueryContext& context);

}  // namespace coppice::tuning
