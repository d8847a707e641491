#pragma once

#include <optional>
#include <vector>

#include "tuning/candidate.h"
#include "tuning/levels.h"

namespace coppice::tuning {

/// What a cube must have to answer some questions for any constants.
struct CubeNeeds {
  Star star;  ///< without conditions
  LevelList levels;
  std::vector<expression::AggregateCall> measures;

  /// Returns false, and is then of no use, if two different look-ups have the same id.
  bool merge(const CubeNeeds& other);
};

struct CubeFit {
  CubeNeeds needs;
  double cost = 0;  ///< of the question, from such a cube
};

/// Nothing where no cube can answer the question.
std::optional<CubeFit> fit_cube(const Question& question, Levels& levels, QueryContext& context);

}  // namespace coppice::tuning
