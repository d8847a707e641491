// Greedy selection by benefit per byte, as in the view selection of Harinarayan, Rajaraman and Ullman.
#include "tuning/advisor.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "common/text/value_text.h"
#include "tuning/existing_structures.h"

namespace coppice::tuning {
namespace {

using storage::Structure;

constexpr size_t max_questions = 128;
constexpr size_t examples_costed = 4;
constexpr uint64_t min_runs = 3;
constexpr size_t max_structures = 24;

// A structure is expected to serve this many times the runs that have been seen.
constexpr double horizon = 10;

// To displace an existing structure, a candidate must save this many times as much per byte.
constexpr double margin_to_displace = 2;

class Advisor {
 public:
  Advisor(const TableDemand& demand, const storage::SnapshotPtr& snapshot, const Policy& policy, QueryContext& context)
      : demand_(demand),
        policy_(policy),
        context_(context),
        table_(snapshot->find_table(demand.table)),
        questions_(questions_in(*snapshot)),
        existing_(questions_, table_, snapshot, context) {
    for (const storage::StructurePtr& structure : table_->structures) built_.insert(structure->name);
  }

  std::vector<Advice> advise() {
    drop_unneeded();
    candidates_ = cube_candidates(questions_, static_cast<double>(policy_.budget), policy_.rejected, context_);
    choose();
    // Indexes are chosen after cubes, since a few small indexes with smaller gains would otherwise crowd the cubes out.
    candidates_ = index_candidates(questions_, policy_.rejected, context_);
    choose();
    std::ranges::stable_partition(advice_, [](const Advice& advice) { return advice.action == Advice::Action::Drop; });
    return std::move(advice_);
  }

 private:
  struct Benefit {
    double saving = 0;
    double bytes = 0;
    double per_byte() const { return saving / bytes; }
  };

  Questions questions_in(const storage::Snapshot& snapshot) const {
    Questions questions;
    for (const Shape& shape : demand_.shapes) {
      if (questions.size() == max_questions) break;
      if (shape.runs < min_runs && !policy_.is_manual) continue;
      Question& question = questions.emplace_back(&shape);
      for (auto read = shape.examples.rbegin(); read != shape.examples.rend(); ++read) {
        std::optional<Star> star =
            question.examples.size() < examples_costed ? (*read)->star_in(snapshot, context_) : std::nullopt;
        if (star) question.examples.emplace_back(**read, std::move(*star), context_);
      }
      if (question.examples.empty()) questions.pop_back();
    }
    return questions;
  }

  double remaining_budget() const {
    double bytes = static_cast<double>(policy_.budget) - planned_bytes_;
    for (const ExistingStructures::AutoStructure& entry : automatic_) bytes -= entry.bytes;
    return bytes;
  }

  void drop_least_useful(std::string reason) {
    const storage::StructurePtr structure = automatic_.front().structure;
    const char* kind = structure->kind == Structure::Kind::Cube ? "CUBE" : "INDEX";
    advice_.push_back({.action = Advice::Action::Drop,
                       .name = structure->name,
                       .sql = fmt::format("DROP {} {}", kind, quote_name(structure->name)),
                       .bytes = bytes_of(*structure),
                       .reason = std::move(reason)});
    existing_.remove(structure);
    automatic_ = existing_.automatic();
    for (const auto& [question, cost] : planned_costs_)
      questions_[question].cost = std::min(questions_[question].cost, cost);
  }

  void drop_unneeded() {
    automatic_ = existing_.automatic();
    // If almost nothing has been recorded, as after restoring a backup, no structure is known to be unused.
    const bool knows_enough =
        policy_.is_manual || !questions_.empty() || demand_.busy_seconds > Workload::half_life_seconds;
    while (knows_enough && !automatic_.empty() && automatic_.front().benefit == 0)
      drop_least_useful("no recent query needs it");
    while (!automatic_.empty() && remaining_budget() < 0) drop_least_useful("it is over the budget");
  }

  Benefit benefit_of(const Candidate& candidate) const {
    Benefit benefit;
    double dimension_changes = 0;
    for (const auto& [position, cost] : candidate.costs) {
      const Question& question = questions_[position];
      if (!is_significant_gain(question.cost, cost)) continue;
      benefit.saving += question.shape->weight * (question.cost - cost);
      dimension_changes = std::max(dimension_changes, question.shape->dimension_changes);
    }
    for (const Proposal& proposal : candidate.proposals) {
      if (built_.contains(proposal.name)) continue;
      benefit.bytes += proposal.bytes + 1;
      if (policy_.is_manual) continue;
      // Cap the cost of writes, since one large load does not mean that more will follow.
      const double written = std::min(demand_.written_rows * proposal.cost_of_written_row, 4 * proposal.build_cost);
      const double rebuilt = proposal.has_joins ? dimension_changes * proposal.build_cost : 0;
      benefit.saving -= (proposal.build_cost + written) / horizon + rebuilt;
    }
    return benefit;
  }

  bool make_room_for(Benefit benefit) {
    double freed = 0;
    double lost = 0;
    size_t count = 0;
    const auto fits = [&] {
      return remaining_budget() + freed >= benefit.bytes && automatic_.size() - count + planned_ < max_structures;
    };
    for (; !fits() && count < automatic_.size(); ++count) {
      if (automatic_[count].benefit / automatic_[count].bytes * margin_to_displace > benefit.per_byte()) break;
      freed += automatic_[count].bytes;
      lost += automatic_[count].benefit;
    }
    if (!fits() || lost * margin_to_displace > benefit.saving) return false;
    while (!automatic_.empty() &&
           (remaining_budget() < benefit.bytes || automatic_.size() + planned_ >= max_structures)) {
      drop_least_useful("its room is better used by another");
    }
    return true;
  }

  void take(const Candidate& candidate) {
    Advice advice;
    double weight = 0;
    size_t served = 0;
    for (const auto& [position, cost] : candidate.costs) {
      Question& question = questions_[position];
      if (!is_significant_gain(question.cost, cost)) continue;
      advice.before_ms += question.shape->weight * std::exchange(question.cost, cost) / 1e6;
      advice.after_ms += question.shape->weight * cost / 1e6;
      weight += question.shape->weight;
      planned_costs_.emplace_back(position, cost);
      ++served;
    }
    for (const Proposal& proposal : candidate.proposals) {
      if (!built_.insert(proposal.name).second) continue;
      planned_bytes_ += proposal.bytes;
      ++planned_;
      advice_.push_back({Advice::Action::Create, proposal.name, proposal.sql, static_cast<uint64_t>(proposal.bytes),
                         advice.before_ms / weight, advice.after_ms / weight,
                         fmt::format("it serves {} query shape{}", served, served == 1 ? "" : "s"),
                         proposal.statement});
    }
  }

  void choose() {
    while (true) {
      auto best = candidates_.end();
      Benefit best_benefit{0, 1};
      for (auto candidate = candidates_.begin(); candidate != candidates_.end(); ++candidate) {
        const Benefit benefit = benefit_of(*candidate);
        if (benefit.bytes == 0 || !(benefit.per_byte() > best_benefit.per_byte())) continue;
        best = candidate;
        best_benefit = benefit;
      }
      if (best == candidates_.end()) return;
      if (make_room_for(best_benefit)) take(*best);
      candidates_.erase(best);
    }
  }

  const TableDemand& demand_;
  const Policy& policy_;
  QueryContext& context_;
  storage::TablePtr table_;
  Questions questions_;
  ExistingStructures existing_;
  std::vector<ExistingStructures::AutoStructure> automatic_;
  std::vector<Candidate> candidates_;
  std::set<std::string> built_;  ///< the names of structures that exist or have been chosen
  std::vector<std::pair<size_t, double>> planned_costs_;
  double planned_bytes_ = 0;
  size_t planned_ = 0;
  std::vector<Advice> advice_;
};

}  // namespace

uint64_t default_budget(const storage::Table& table) {
  uint64_t bytes = 0;
  for (const storage::TableSegment& segment : table.segments) bytes += segment.data->stored_bytes();
  return std::max<uint64_t>(bytes / 2, 64 << 20);
}

std::vector<Advice> advise(const TableDemand& demand, const storage::SnapshotPtr& snapshot, const Policy& policy,
                           QueryContext& context) {
  return Advisor(demand, snapshot, policy, context).advise();
}

}  // namespace coppice::tuning
