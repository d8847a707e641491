#include "planner/access/cube/design.h"

#include <algorithm>
#include <set>

#include "common/runtime/error.h"
#include "common/text/quantity.h"
#include "common/text/value_text.h"
#include "expression/rewrite/simplify.h"
#include "expression/tree/build.h"
#include "index/cube/design/pruning.h"
#include "planner/access/cube/measures.h"

namespace coppice::planner {
namespace {

using expression::ExprPtr;

cube::LevelSet add_level(cube::Design& design, ExprPtr level) {
  if (design.levels.size() == cube::max_levels) {
    throw Error(sqlstate::program_limit_exceeded, "a cube can have {} levels and joins at most", cube::max_levels);
  }
  design.levels.push_back(std::move(level));
  return cube::only_level(design.levels.size() - 1);
}

void add_joins(cube::Design& design, const Star& star) {
  for (const Dimension& dimension : star.dimensions) {
    add_level(design, expression::make_is_null(dimension.column(dimension.lookup.marker())));
  }
  design.join_count = star.dimensions.size();
  if (design.join_count > 0) design.dimensions.push_back({"", {design.join_levels()}});
}

void add_dimension(cube::Design& design, const CubeDimension& written) {
  cube::Dimension dimension{written.name, {}};
  cube::LevelSet above = 0;
  for (const expression::Exprs& step : written.steps) {
    cube::LevelSet branches = 0;
    for (const ExprPtr& unsimplified : step) {
      const ExprPtr level = expression::simplify(unsimplified);
      const auto is_same = [&](const ExprPtr& other) { return same_expr(*other, *level); };
      if (std::ranges::any_of(std::span(design.levels).subspan(design.join_count), is_same)) {
        throw Error(sqlstate::invalid_object_definition, "the level {} is in the cube twice",
                    expression::to_sql(*level));
      }
      const cube::LevelSet added = add_level(design, level);
      dimension.grains.push_back(above | added);
      branches |= added;
    }
    above |= branches;
  }
  // If the dimension ends in a fork, add a finest grain that combines the branches.
  if (dimension.levels() != above) dimension.grains.push_back(above);
  if (dimension.grains.size() > cube::max_grains) {
    throw Error(sqlstate::program_limit_exceeded, "the dimension {} has too many levels; {} are allowed",
                quote_name(written.name), cube::max_grains);
  }
  design.dimensions.push_back(std::move(dimension));
}

void set_option(cube::Design& design, const std::string& name, const std::string& value) {
  if (name == "max_search_cost") {
    const std::optional<Int128> cost = parse_integer(value);
    if (!cost || *cost < 1 || *cost > 1'000'000'000) {
      throw Error(sqlstate::invalid_parameter_value,
                  "max_search_cost must be a number of cells from 1 to 1000000000, not \"{}\"", value);
    }
    design.max_search_cost = static_cast<uint64_t>(*cost);
  } else if (name == "max_size") {
    design.max_size = parse_size(value).value_or(0);
    if (design.max_size == 0) {
      throw Error(sqlstate::invalid_parameter_value, "max_size must be a size such as '512MB', not \"{}\"", value);
    }
  } else {
    throw Error(sqlstate::invalid_parameter_value, "a cube has no option \"{}\"; it has max_search_cost and max_size",
                name);
  }
}

}  // namespace

cube::Design design_of(const CreateCube& statement, const Star& star) {
  cube::Design design;
  design.sql = statement.definition.sql;
  for (const auto& [name, value] : statement.definition.options) set_option(design, name, value);
  if (statement.dimensions.empty()) throw Error(sqlstate::invalid_object_definition, "a cube needs a dimension");
  add_joins(design, star);
  for (const CubeDimension& dimension : statement.dimensions) add_dimension(design, dimension);
  for (const expression::AggregateCall& measure : statement.measures) add_measure(design, measure);
  return design;
}

}  // namespace coppice::planner
