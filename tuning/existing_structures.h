#pragma once

#include <map>
#include <vector>

#include "planner/context.h"
#include "tuning/candidate.h"

namespace coppice::tuning {

/// A table's indexes and cubes, and what the planner would make of them for each question.
class ExistingStructures {
 public:
  /// Sets each question's cost.
  ExistingStructures(Questions& questions, storage::TablePtr table, storage::SnapshotPtr snapshot,
                     QueryContext& context);

  struct Held {
    storage::StructurePtr structure;
    double bytes = 0;
    double worth = 0;  ///< the weighted time that the questions would lose without it, where that is felt
  };

  /// The automatic ones, the least worth for each byte first.
  std::vector<Held> automatic() const;

  /// Takes one away, and sets the questions' costs again.
  void remove(const storage::StructurePtr& structure);

 private:
  using Structures = std::vector<storage::StructurePtr>;

  /// For each question, with the table's structures replaced by these.
  std::vector<double> costs_with(const Structures& structures) const;
  std::vector<double> costs_without(const storage::StructurePtr& left_out) const;
  void set_costs();

  Questions& questions_;
  storage::TablePtr table_;
  storage::SnapshotPtr snapshot_;
  QueryContext& context_;
  Structures indexes_;
  std::vector<double> index_costs_;
  std::map<storage::StructurePtr, std::vector<double>> cube_costs_;
};

uint64_t bytes_of(const storage::Structure& structure);

/// Whether going from one cost to the other is a gain that a person would feel, and that an estimate can tell.
bool is_significant_gain(double before, double after);

}  // namespace coppice::tuning
