#include "tuning/existing_structures.h"

#include <algorithm>

#include "common/runtime/value_errors.h"
#include "planner/access/access_path.h"
#include "storage/files/part_file.h"

namespace coppice::tuning {
namespace {

double planned_cost(const Question::Example& example, const storage::TablePtr& table,
                    planner::PlanningContext& planning) {
  Star star = example.star;
  star.fact = table;
  const planner::AggregateNode aggregate = example.read.aggregate();
  std::vector<std::string> notes;
  const planner::PathRequest request{star, example.costs, example.read.is_aggregate ? &aggregate : nullptr, planning,
                                     notes};
  double cost = example.costs.scan();
  try {
    if (const auto offer = planner::offer_bitmap_selection(request)) cost = std::min(cost, offer->cost);
    if (!request.aggregate) return cost;
    if (const auto offer = planner::offer_bitmap_counts(request)) cost = std::min(cost, offer->cost);
    if (const auto offer = planner::offer_cube(request)) cost = std::min(cost, offer->cost);
  } catch (const Error& error) {
    if (!is_data_error(error)) throw;
  }
  return cost;
}

}  // namespace

uint64_t bytes_of(const storage::Structure& structure) {
  uint64_t bytes = 0;
  for (const auto& [number, file] : structure.files) bytes += file->bytes();
  return bytes;
}

bool is_significant_gain(double before, double after) {
  constexpr double min_nanoseconds = 40'000;
  return before > 1.5 * after && before - after > min_nanoseconds;
}

ExistingStructures::ExistingStructures(Questions& questions, storage::TablePtr table, storage::SnapshotPtr snapshot,
                                       QueryContext& context)
    : questions_(questions), table_(std::move(table)), snapshot_(std::move(snapshot)), context_(context) {
  for (const storage::StructurePtr& structure : table_->structures) {
    if (structure->kind == storage::Structure::Kind::Cube) {
      cube_costs_[structure] = costs_with({structure});
    } else {
      indexes_.push_back(structure);
    }
  }
  index_costs_ = costs_with(indexes_);
  set_costs();
}

std::vector<double> ExistingStructures::costs_with(const Structures& structures) const {
  const auto supposed = std::make_shared<storage::Table>(*table_);
  supposed->structures = structures;
  std::vector<double> costs;
  costs.reserve(questions_.size());
  for (const Question& question : questions_) {
    context_.check();
    planner::PlanningContext planning{snapshot_, context_};
    costs.push_back(question.mean([&](const auto& example) { return planned_cost(example, supposed, planning); }));
  }
  return costs;
}

std::vector<double> ExistingStructures::costs_without(const storage::StructurePtr& left_out) const {
  Structures indexes = indexes_;
  std::vector<double> costs = std::erase(indexes, left_out) > 0 ? costs_with(indexes) : index_costs_;
  for (const auto& [cube, own] : cube_costs_) {
    for (size_t i = 0; cube != left_out && i < costs.size(); ++i) costs[i] = std::min(costs[i], own[i]);
  }
  return costs;
}

void ExistingStructures::set_costs() {
  const std::vector<double> costs = costs_without(nullptr);
  for (size_t i = 0; i < costs.size(); ++i) {
    questions_[i].cost = costs[i];
    questions_[i].has_auto_cube = std::ranges::any_of(cube_costs_, [&](const auto& cube) {
      return cube.first->origin == storage::Structure::Origin::Auto && cube.second[i] < index_costs_[i];
    });
  }
}

std::vector<ExistingStructures::AutoStructure> ExistingStructures::automatic() const {
  Structures all = indexes_;
  for (const auto& [cube, costs] : cube_costs_) all.push_back(cube);
  const std::vector<double> with = costs_without(nullptr);
  std::vector<AutoStructure> entries;
  for (const storage::StructurePtr& structure : all) {
    if (structure->origin != storage::Structure::Origin::Auto) continue;
    AutoStructure& own = entries.emplace_back(AutoStructure{structure, static_cast<double>(bytes_of(*structure) + 1)});
    const std::vector<double> without = costs_without(structure);
    for (size_t i = 0; i < with.size(); ++i) {
      // The threshold is lower than for building, so that a marginal structure is not built and dropped repeatedly.
      if (without[i] > 1.15 * with[i] + 10'000) own.benefit += questions_[i].shape->weight * (without[i] - with[i]);
    }
  }
  // If two structures make each other redundant, the older one is dropped first.
  std::ranges::sort(entries, {},
                    [](const AutoStructure& own) { return std::pair(own.benefit / own.bytes, own.structure->id); });
  return entries;
}

void ExistingStructures::remove(const storage::StructurePtr& structure) {
  if (std::erase(indexes_, structure) > 0) index_costs_ = costs_with(indexes_);
  cube_costs_.erase(structure);
  set_costs();
}

}  // namespace coppice::tuning
