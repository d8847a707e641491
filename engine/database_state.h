#pragma once

#include <memory>

#include "engine/database.h"
#include "engine/maintenance.h"
#include "engine/plan_cache.h"
#include "engine/running_queries.h"
#include "engine/tuning/tuner.h"
#include "storage/store.h"

namespace coppice::engine {

/// What the sessions of a database share. Only engine/ looks inside.
struct Database::State {
  explicit State(DatabaseOptions database_options);

  DatabaseStatus status() const;

  const DatabaseOptions options;
  const std::unique_ptr<storage::Store> store;
  PlanCache plans;
  RunningQueries queries;
  Maintenance maintenance;
  std::unique_ptr<Tuner> tuner;
};

}  // namespace coppice::engine
