#pragma once

#include <memory>

#include "engine/background/maintenance.h"
#include "engine/background/tuner.h"
#include "engine/database.h"
#include "engine/session/running_queries.h"
#include "engine/statements/plan_cache.h"
#include "storage/store.h"
#include "tuning/workload.h"

namespace coppice::engine {

/// The state that all sessions of a database share. It is private to engine/.
struct Database::State {
  explicit State(DatabaseOptions database_options);

  DatabaseStatus status() const;

  const DatabaseOptions options;
  const std::unique_ptr<storage::Store> store;
  PlanCache plans;
  RunningQueries queries;
  tuning::Workload workload;
  Maintenance maintenance;
  std::unique_ptr<Tuner> tuner;
};

}  // namespace coppice::engine
