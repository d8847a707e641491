#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "planner/binder/bound_statement.h"
#include "tuning/workload.h"

namespace coppice::tuning {

struct Policy {
  /// The bytes that the table's automatic structures may take together.
  uint64_t budget = 0;

  /// For TUNE: a single run of a shape counts, and the time of the build does not.
  bool is_asked_for = false;

  /// The names of designs that have been tried in vain.
  std::set<std::string> refused;
};

struct Advice {
  enum class Action : uint8_t { Create, Drop };

  Action action = Action::Create;
  std::string name;
  std::string sql;
  uint64_t bytes = 0;
  double before_ms = 0;  ///< the estimated core time of the queries that it serves, as a mean by their weights
  double after_ms = 0;
  std::string reason;
  std::shared_ptr<const BoundStatement> statement;  ///< what to create
};

/// Half the table's size, and at least 64 MB.
uint64_t default_budget(const storage::Table& table);

/// What to drop, and then what to build with the most useful first. Only automatic structures are ever dropped.
std::vector<Advice> advise(const TableDemand& demand, const storage::SnapshotPtr& snapshot, const Policy& policy,
                           QueryContext& context);

}  // namespace coppice::tuning
