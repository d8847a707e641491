#pragma once

#include <gtest/gtest.h>

#include <memory>
#include <string>
#include <vector>

#include "engine/database.h"

namespace coppice::engine {

/// A database in which queries are run twice, from a cube and by the scan, and must agree.
class CubeFixture : public testing::Test {
 protected:
  struct Answer {
    std::vector<std::string> rows;  ///< sorted; values are joined by `|`
    bool used_cube = false;
    bool read_table = false;
  };

  Answer run(const std::string& sql, const char* cubes = "prefer");

  /// The rows joined by `; `. The test fails unless the scan gives the same.
  std::string checked(const std::string& sql);

  /// As checked, and a cube must have been used.
  std::string from_cube(const std::string& sql);

  /// As from_cube, and no row of a table may have been read.
  std::string from_cube_alone(const std::string& sql);

  /// As checked, and no cube may have been used. Returns the text of EXPLAIN.
  std::string refusal(const std::string& sql);

  std::string explain(const std::string& sql);

  /// The SQLSTATE and the message.
  std::string error_of(const std::string& sql);

  /// Columns of the only row of system.cubes.
  std::string cube_state(const std::string& columns);

  void open(DatabaseOptions options);

  std::unique_ptr<Database> database_ = std::make_unique<Database>(DatabaseOptions{});
  Answer last_;  ///< of the latest checked query
};

}  // namespace coppice::engine
