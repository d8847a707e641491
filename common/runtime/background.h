#pragma once

namespace coppice::inline common {

/// Makes the calling thread one for background work: it runs at a low priority, and its parallel_for takes no thread of
/// the pool.
void yield_to_other_threads();

}  // namespace coppice::inline common
