// Proposes an index on each key that a question compares with constants. CREATE INDEX picks its kind and design from
// the same recorded conditions. A single index often loses to the scan, so each question proposes its best key, its
// best two keys, and so on.
#include <algorithm>

#include "planner/statistics/sample.h"
#include "tuning/candidate.h"
#include "tuning/proposal.h"

namespace coppice::tuning {
namespace {

using expression::ExprKind;

constexpr size_t max_indexes_together = 4;

/// Returns the expression that an InSet condition tests, if it can be computed for every row. Otherwise returns null.
ExprPtr key_of(const ExprPtr& condition) {
  if (condition->kind != ExprKind::InSet || condition->set->has_every_value()) return nullptr;
  const ExprPtr& key = condition->children[0];
  return can_fail(*key) || is_volatile(*key) ? nullptr : key;
}

bool asks_by_value(const ValueSet& set) {
  return std::ranges::all_of(set.ranges(), is_single_value);
}

Proposal propose(const Question::Example& example, const ExprPtr& condition, QueryContext& context) {
  const ExprPtr key = key_of(condition);
  const Star star = example.star.narrowed_to({key});
  Proposal proposal = propose_index(star, key);
  // Each value takes one bit per row, until position lists are smaller. Hierarchies and bit slices store each row
  // several times.
  const double values = planner::distinct_count(star, {key}, context);
  proposal.bytes = example.costs.rows() * std::min(values / 8, asks_by_value(*condition->set) ? 2.5 : 6);
  proposal.cost_of_written_row = cost::indexed_row;
  proposal.build_cost = example.costs.rows() * cost::indexed_row;
  return proposal;
}

double cost_with(const Question::Example& example, const Exprs& keys) {
  const Exprs& conditions = example.star.conditions;
  std::vector<double> to_check(conditions.size(), 1);
  double selected = 1;
  double for_each_row = 0;
  for (size_t i = 0; i < conditions.size(); ++i) {
    const ExprPtr key = key_of(conditions[i]);
    if (!key || std::ranges::none_of(keys, [&](const ExprPtr& known) { return same_expr(*known, *key); })) continue;
    const double share = example.costs.selectivity(i);
    const double bitmaps =
        asks_by_value(*conditions[i]->set) ? static_cast<double>(conditions[i]->set->ranges().size()) : 4;
    for_each_row += cost::unbuilt_bitmaps(share, bitmaps);
    selected *= share;
    to_check[i] = 0;
  }
  return example.costs.rows() * for_each_row + example.costs.after_bitmaps(selected, to_check);
}

}  // namespace

std::vector<Candidate> index_candidates(const Questions& questions, const std::set<std::string>& rejected,
                                        QueryContext& context) {
  std::vector<Candidate> candidates;
  for (const Question& question : questions) {
    const Question::Example& example = question.examples.front();
    std::vector<std::pair<double, size_t>> narrowest_first;
    for (size_t i = 0; i < example.star.conditions.size(); ++i) {
      if (key_of(example.star.conditions[i])) narrowest_first.emplace_back(example.costs.selectivity(i), i);
    }
    std::ranges::sort(narrowest_first);
    Exprs keys;
    std::vector<Proposal> proposals;
    for (const auto& [share, i] : narrowest_first) {
      Proposal proposal = propose(example, example.star.conditions[i], context);
      if (rejected.contains(proposal.name) || keys.size() == max_indexes_together) continue;
      keys.push_back(key_of(example.star.conditions[i]));
      proposals.push_back(std::move(proposal));
      Candidate& candidate = candidates.emplace_back(Candidate{proposals, {}});
      for (size_t served = 0; served < questions.size(); ++served) {
        candidate.costs.emplace_back(served,
                                     questions[served].mean([&](const auto& one) { return cost_with(one, keys); }));
      }
    }
  }
  return candidates;
}

}  // namespace coppice::tuning
