#pragma once

namespace coppice::inline common {

/// Marks the calling thread as a background thread. It then runs at a low priority, and its calls to parallel_for do
/// not use the thread pool.
void yield_to_other_threads();

}  // namespace coppice::inline common
