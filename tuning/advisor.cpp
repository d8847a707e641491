// Greedy selection by time saved for each byte, as Harinarayan, Rajaraman and Ullman chose views.
#include "tuning/advisor.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "common/text/value_text.h"
#include "tuning/existing_structures.h"

namespace coppice::tuning {
namespace {

using storage::Structure;

constexpr size_t most_questions = 128;
constexpr size_t examples_costed = 4;
constexpr uint64_t least_runs = 3;
constexpr size_t most_structures = 24;

// A structure is expected to serve this many times the runs that have been seen.
constexpr double horizon = 10;

// To take its room, a candidate must save this many times as much for each byte as what is there.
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
    drop_needless();
    candidates_ = cube_candidates(questions_, static_cast<double>(policy_.budget), policy_.refused, context_);
    choose();
    // After the cubes, which a few small indexes would otherwise crowd out with their smaller gains.
    candidates_ = index_candidates(questions_, policy_.refused, context_);
    choose();
    std::ranges::stable_partition(advice_, [](const Advice& advice) { return advice.action == Advice::Action::Drop; });
    return std::move(advice_);
  }

 private:
  struct Worth {
    double saving = 0;
    double bytes = 0;
    double for_each_byte() const { return saving / bytes; }
  };

  Questions questions_in(const storage::Snapshot& snapshot) const {
    Questions questions;
    for (const Shape& shape : demand_.shapes) {
      if (questions.size() == most_questions) break;
      if (shape.runs < least_runs && !policy_.is_asked_for) continue;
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

  double room() const {
    double bytes = static_cast<double>(policy_.budget) - planned_bytes_;
    for (const ExistingStructures::Held& held : held_) bytes -= held.bytes;
    return bytes;
  }

  void drop_least(std::string reason) {
    const storage::StructurePtr structure = held_.front().structure;
    const char* kind = structure->kind == Structure::Kind::Cube ? "CUBE" : "INDEX";
    advice_.push_back({.action = Advice::Action::Drop,
                       .name = structure->name,
                       .sql = fmt::format("DROP {} {}", kind, quote_name(structure->name)),
                       .bytes = bytes_of(*structure),
                       .reason = std::move(reason)});
    existing_.remove(structure);
    held_ = existing_.automatic();
    for (const auto& [question, cost] : planned_costs_)
      questions_[question].cost = std::min(questions_[question].cost, cost);
  }

  void drop_needless() {
    held_ = existing_.automatic();
    // With hardly a record, as after restoring a backup, nothing is known to be unused.
    const bool knows_enough =
        policy_.is_asked_for || !questions_.empty() || demand_.busy_seconds > Workload::half_life_seconds;
    while (knows_enough && !held_.empty() && held_.front().worth == 0) drop_least("no recent query needs it");
    while (!held_.empty() && room() < 0) drop_least("it is over the budget");
  }

  Worth worth_of(const Candidate& candidate) const {
    Worth worth;
    double dimension_changes = 0;
    for (const auto& [position, cost] : candidate.costs) {
      const Question& question = questions_[position];
      if (!is_significant_gain(question.cost, cost)) continue;
      worth.saving += question.shape->weight * (question.cost - cost);
      dimension_changes = std::max(dimension_changes, question.shape->dimension_changes);
    }
    for (const Proposal& proposal : candidate.proposals) {
      if (built_.contains(proposal.name)) continue;
      worth.bytes += proposal.bytes + 1;
      if (policy_.is_asked_for) continue;
      // One large load does not mean that more will follow.
      const double written = std::min(demand_.written_rows * proposal.cost_of_written_row, 4 * proposal.build_cost);
      const double rebuilt = proposal.has_joins ? dimension_changes * proposal.build_cost : 0;
      worth.saving -= (proposal.build_cost + written) / horizon + rebuilt;
    }
    return worth;
  }

  bool make_room_for(Worth worth) {
    double freed = 0;
    double lost = 0;
    size_t count = 0;
    const auto fits = [&] {
      return room() + freed >= worth.bytes && held_.size() - count + planned_ < most_structures;
    };
    for (; !fits() && count < held_.size(); ++count) {
      if (held_[count].worth / held_[count].bytes * margin_to_displace > worth.for_each_byte()) break;
      freed += held_[count].bytes;
      lost += held_[count].worth;
    }
    if (!fits() || lost * margin_to_displace > worth.saving) return false;
    while (!held_.empty() && (room() < worth.bytes || held_.size() + planned_ >= most_structures)) {
      drop_least("its room is better used by another");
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
      Worth best_worth{0, 1};
      for (auto candidate = candidates_.begin(); candidate != candidates_.end(); ++candidate) {
        const Worth worth = worth_of(*candidate);
        if (worth.bytes == 0 || !(worth.for_each_byte() > best_worth.for_each_byte())) continue;
        best = candidate;
        best_worth = worth;
      }
      if (best == candidates_.end()) return;
      if (make_room_for(best_worth)) take(*best);
      candidates_.erase(best);
    }
  }

  const TableDemand& demand_;
  const Policy& policy_;
  QueryContext& context_;
  storage::TablePtr table_;
  Questions questions_;
  ExistingStructures existing_;
  std::vector<ExistingStructures::Held> held_;
  std::vector<Candidate> candidates_;
  std::set<std::string> built_;  ///< or chosen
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
