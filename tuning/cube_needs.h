#pragma once

#include <optional>
#include <vector>

#include "tuning/candidate.h"
#include "tuning/levels.h"

namespace coppice::tuning {

/// The joins, levels and measures that a cube must have to answer some questions, whatever their constants.
struct CubeNeeds {
  Star star;  ///< without conditions
  LevelList levels;
  std::vector<expression::AggregateCall> measures;

  /// Adds the needs of `other`. Returns false if two different look-ups have the same id, and this object must then be
  /// discarded.
  bool merge(const CubeNeeds& other);
};

struct CubeFit {
  CubeNeeds needs;
  double cost = 0;  ///< the cost of answering the question from such a cube
};

/// Returns nullopt if no cube can answer the question.
std::optional<CubeFit> fit_cube(const Question& question, Levels& levels, QueryContext& context);

}  // namespace coppice::tuning
