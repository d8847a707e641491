#pragma once

#include <cstddef>
#include <functional>

namespace coppice::inline common {

/// Sets how many threads work on one job, the caller included. Call it while no job runs.
void set_worker_count(size_t count);

/// Defaults to the number of processors that the affinity mask and the cgroup allow.
size_t worker_count();
size_t available_processors();

/// Calls `task(worker, index)` for each index below `count`, starting them in ascending order, and returns when all
/// have finished. The caller is worker 0, and idle pool threads join in, each with its own number below worker_count().
/// A job therefore never waits for a free thread, a single task runs on the calling thread, and calls may nest. The
/// first exception stops the job and is rethrown here.
void parallel_for(size_t count, const std::function<void(size_t worker, size_t index)>& task);

}  // namespace coppice::inline common
