#pragma once

#include <span>
#include <vector>

#include "engine/background/tuner.h"

// The tuner's steps and the recorded workload, as result rows.
namespace coppice::engine {

/// The reply to TUNE and EXPLAIN TUNE, and system.tuning.
std::vector<Field> step_fields();
Batch step_rows(std::span<const Tuner::Step> steps);

/// system.workload.
std::vector<Field> workload_fields();
Batch workload_rows(tuning::Workload& workload, const storage::Snapshot& snapshot);

}  // namespace coppice::engine
