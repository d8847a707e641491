#pragma once

#include <string>
#include <string_view>

#include "planner/binder/bound_statement.h"
#include "star/star.h"
#include "storage/write/structure_build.h"

namespace coppice::engine {

// The steps that indexes and cubes have in common.

/// Returns false if the name is taken and the statement says IF NOT EXISTS. Throws `duplicate_object` if it is taken
/// and the statement does not.
bool needs_creating(const planner::StructureDefinition& definition, const storage::Snapshot& snapshot);
/// Returns the name that the statement gave. If it gave none, returns `stem`, followed if necessary by the lowest
/// number that makes it unique.
std::string name_for(const planner::StructureDefinition& definition, const std::string& stem,
                     const storage::Snapshot& snapshot);

/// Returns a structure that reads `exprs` of the definition's star, and has no name, design or files yet.
storage::Structure new_structure(storage::Structure::Kind kind, storage::Structure::Origin origin,
                                 const planner::StructureDefinition& definition, const expression::Exprs& exprs);

/// Returns the star to build from. Throws `invalid_object_definition` if the keys of a look-up are not unique, and
/// `serialization_failure` if one of its tables or columns has just been dropped.
star::Star star_to_build(const storage::StructureBuild& build, std::span<const storage::Lookup> lookups,
                         QueryContext& context);
/// Throws `serialization_failure` if a column that `exprs` read has been dropped since they were bound.
void require_columns(const star::Star& star, const expression::Exprs& exprs);
/// Records in `structure` the versions of the dimension tables that it was built from.
void note_dimension_versions(storage::Structure& structure, const storage::Snapshot& snapshot);

}  // namespace coppice::engine
