#pragma once

#include <map>
#include <vector>

#include "planner/context.h"
#include "tuning/candidate.h"

namespace coppice::tuning {

/// A table's indexes and cubes, with the planner's what-if cost of each question with and without them.
class ExistingStructures {
 public:
  /// Sets each question's cost.
  ExistingStructures(Questions& questions, storage::TablePtr table, storage::SnapshotPtr snapshot,
                     QueryContext& context);

  struct AutoStructure {
    storage::StructurePtr structure;
    double bytes = 0;
    double benefit = 0;  ///< the weighted time that the questions would lose without it, ignoring small losses
  };

  /// Returns the automatic structures, in ascending order of benefit per byte.
  std::vector<AutoStructure> automatic() const;

  /// Assumes that `structure` is dropped, and recomputes the questions' costs.
  void remove(const storage::StructurePtr& structure);

 private:
  using Structures = std::vector<storage::StructurePtr>;

  /// Returns each question's cost if the table had only these structures.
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

/// Returns whether a drop in cost is large enough for a user to notice, and to exceed the error of the estimates.
bool is_significant_gain(double before, double after);

}  // namespace coppice::tuning
