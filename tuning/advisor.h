#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "planner/binder/bound_statement.h"
#include "tuning/workload.h"

namespace coppice::tuning {

struct Policy {
  /// The maximum total size of the table's automatic structures, in bytes.
  uint64_t budget = 0;

  /// Set for the TUNE statement. Shapes then count even if they ran only once, and build and maintenance costs are
  /// ignored.
  bool is_manual = false;

  /// The names of designs that recently failed or were dropped, and must not be proposed again.
  std::set<std::string> rejected;
};

struct Advice {
  enum class Action : uint8_t { Create, Drop };

  Action action = Action::Create;
  std::string name;
  std::string sql;
  uint64_t bytes = 0;
  double before_ms = 0;  ///< the weighted mean of the estimated CPU time of the queries that it serves
  double after_ms = 0;
  std::string reason;
  std::shared_ptr<const planner::BoundStatement> statement;  ///< what to create
};

/// Returns half the table's size, but at least 64 MB.
uint64_t default_budget(const storage::Table& table);

/// Returns the structures to drop, followed by the structures to build, most useful first. Only automatic structures
/// are ever dropped.
std::vector<Advice> advise(const TableDemand& demand, const storage::SnapshotPtr& snapshot, const Policy& policy,
                           QueryContext& context);

}  // namespace coppice::tuning
