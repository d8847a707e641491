#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "planner/binder/bound_statement.h"
#include "tuning/workload.h"

namespace coppice::tuning {

/// An index or a cube that could be built.
struct Proposal {
  std::string name;  ///< derived from the definition, so the same design always has the same name
  std::string sql;   ///< for display, and for users to run themselves

  /// A CreateCube or a CreateIndex. It holds the queries' own expressions, so what is built from it matches them.
  std::shared_ptr<const planner::BoundStatement> statement;

  double bytes = 0;
  double build_cost = 0;
  double cost_of_written_row = 0;
  bool has_joins = false;
};

/// The caller must fill in the size and the costs. All expressions must be over `star`, and all its joins are kept.
Proposal propose_cube(const Star& star, const std::vector<Exprs>& dimensions,
                      const std::vector<expression::AggregateCall>& measures);
Proposal propose_index(const Star& star, const ExprPtr& key);

/// Formats a read as SQL, with `?` in place of the constants in its conditions.
std::string shape_text(const Star& star, const Read& read);

}  // namespace coppice::tuning
