#pragma once

#include <cstddef>

// The process's allocator is jemalloc, except under a sanitizer, which brings its own.
namespace coppice::inline common {

/// The process's pages that are in memory, or 0 where the system does not say.
size_t resident_bytes();

/// Freed pages are kept for ten seconds, so that the next query need not fault them in again. This returns them now.
void release_freed_pages();

}  // namespace coppice::inline common
