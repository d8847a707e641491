// Proposes cubes. The needs of several questions are merged if one cube would be only a little larger than two. A cube
// that is still small then gets the neighbouring levels too.
#include <algorithm>
#include <cmath>

#include "expression/tree/build.h"
#include "tuning/cube_needs.h"
#include "tuning/proposal.h"

namespace coppice::tuning {
namespace {

// Each cube slows the planning of every query, and needs its own pass over the rows. This is that overhead, in bytes.
constexpr double bytes_worth_one_cube = 1 << 20;
constexpr double max_growth_by_merging = 1.5;

struct Group {
  CubeNeeds needs;
  std::vector<size_t> questions;
};

class CubeDesigner {
 public:
  CubeDesigner(const Questions& questions, double budget, QueryContext& context)
      : rows_(questions[0].examples[0].costs.rows()), budget_(budget), levels_(rows_, context) {
    for (const Question& question : questions) fits_.push_back(fit_cube(question, levels_, context));
    // The cost of an unbuilt cube is a rough estimate, so it must win by a margin.
    for (size_t i = 0; i < fits_.size(); ++i) {
      const double scan = questions[i].mean([](const Question::Example& example) { return example.costs.scan(); });
      if (fits_[i] && fits_[i]->cost * 2 > scan) fits_[i].reset();
      if (fits_[i] && questions[i].has_auto_cube) fits_[i]->cost = questions[i].cost;
    }
  }

  std::vector<Candidate> design(const std::set<std::string>& rejected) {
    std::vector<Candidate> candidates;
    for (Group& group : merged_groups()) {
      widen(group.needs);
      Candidate whole = candidate(group);
      if (whole.proposals[0].bytes <= budget_ && !rejected.contains(whole.proposals[0].name)) {
        candidates.push_back(std::move(whole));
        continue;
      }
      for (const size_t question : group.questions) {
        Candidate single = candidate({fits_[question]->needs, {question}});
        if (!rejected.contains(single.proposals[0].name)) candidates.push_back(std::move(single));
      }
    }
    return candidates;
  }

 private:
  double bytes(const CubeNeeds& needs) {
    constexpr double bytes_of_an_empty_cube = 4096;
    double cell = 2 + std::min(static_cast<double>(needs.levels.size()), 3.0);
    for (const expression::AggregateCall& measure : needs.measures) {
      for (const expression::AggregateCall& state : states_of(measure)) cell += state.function->as_state->stored_bytes;
    }
    if (!levels_.is_worth_storing(levels_.cells(needs.levels))) return INFINITY;
    return bytes_of_an_empty_cube + levels_.forest_cells(needs.levels) * cell;
  }

  std::vector<Group> merged_groups() {
    std::vector<std::pair<double, size_t>> largest_first;
    for (size_t i = 0; i < fits_.size(); ++i) {
      if (fits_[i]) largest_first.emplace_back(bytes(fits_[i]->needs), i);
    }
    std::ranges::sort(largest_first, std::greater());
    std::vector<Group> groups;
    for (const auto& [own_bytes, question] : largest_first) {
      Group* best = nullptr;
      double least_growth = INFINITY;
      for (Group& group : groups) {
        CubeNeeds both = group.needs;
        if (!both.merge(fits_[question]->needs)) continue;
        const double before = bytes(group.needs);
        const double after = bytes(both);
        const bool pays = after <= max_growth_by_merging * (before + own_bytes) + bytes_worth_one_cube;
        if (!pays || after > std::max(before, budget_ / 4) || !(after - before < least_growth)) continue;
        least_growth = after - before;
        best = &group;
      }
      if (!best) best = &groups.emplace_back(Group{fits_[question]->needs, {}});
      best->needs.merge(fits_[question]->needs);
      best->questions.push_back(question);
    }
    return groups;
  }

  void widen(CubeNeeds& needs) {
    const double allowed = std::min(bytes(needs) * max_growth_by_merging + bytes_worth_one_cube, budget_ / 4);
    for (const size_t level : LevelList(needs.levels)) {
      for (const size_t neighbour : levels_.neighbours(needs.star, level)) {
        CubeNeeds wider = needs;
        insert_level(wider.levels, neighbour);
        if (bytes(wider) <= allowed) needs = std::move(wider);
      }
    }
  }

  Candidate candidate(const Group& group) {
    const CubeNeeds& needs = group.needs;
    std::vector<Exprs> dimensions;
    for (const LevelList& chain : levels_.hierarchies(needs.levels)) {
      Exprs& exprs = dimensions.emplace_back();
      for (const size_t level : chain) exprs.push_back(levels_.expr(level));
    }
    if (dimensions.empty()) {
      // A cube must have at least one level, even if only its grand total is needed.
      const storage::Column& any = needs.star.fact->columns.front();
      dimensions.push_back(
          {expression::make_is_null(expression::make_column(storage::star_key(any.id), any.type, any.name))});
    }
    Proposal proposal = propose_cube(needs.star, dimensions, needs.measures);
    proposal.bytes = bytes(needs);
    proposal.build_cost =
        cost::cube_build(rows_, needs.levels.size() + needs.measures.size(), levels_.forest_cells(needs.levels));
    // A batch of new rows is a run of its own, whose cells are written again when runs merge.
    proposal.cost_of_written_row = 4 * proposal.build_cost / std::max(rows_, 1.0);
    Candidate result{{std::move(proposal)}, {}};
    for (const size_t question : group.questions) result.costs.emplace_back(question, fits_[question]->cost);
    return result;
  }

  double rows_;
  double budget_;
  Levels levels_;
  std::vector<std::optional<CubeFit>> fits_;
};

}  // namespace

std::vector<Candidate> cube_candidates(const Questions& questions, double budget, const std::set<std::string>& rejected,
                                       QueryContext& context) {
  return questions.empty() ? std::vector<Candidate>() : CubeDesigner(questions, budget, context).design(rejected);
}

}  // namespace coppice::tuning
