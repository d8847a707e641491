#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "storage/admin/check.h"
#include "tests/support/sessions.h"

// For tests of what a data folder holds.
namespace coppice::engine {

/// The rows of `sql`, where `path` alone is switched on. They start with "!" unless that path ran.
inline std::string rows_by(AccessPath path, Database& database, std::string_view sql) {
  Session session(database);
  testing_support::rows_of(
      session, fmt::format("SET cubes = '{}'; SET bitmaps = '{}'", path == AccessPath::Cube ? "prefer" : "off",
                           path == AccessPath::Bitmap ? "prefer" : "off"));
  CollectedResult result;
  const Outcome outcome = session.execute(sql, result);
  return (std::ranges::count(outcome.access, path) != 0 ? "" : "!") + testing_support::text_of(result.rows());
}

inline std::vector<std::string> problems_in(const std::string& folder) {
  QueryContext context;
  return storage::check_folder(folder, context).problems;
}

}  // namespace coppice::engine
