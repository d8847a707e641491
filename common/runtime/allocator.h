#pragma once

#include <cstddef>

// The process's allocator is jemalloc, except under a sanitizer, which brings its own.
namespace coppice::inline common {

/// Returns the process's resident set size, or 0 if the system does not report it.
size_t resident_bytes();

/// Returns freed pages to the system now. Normally they are kept for ten seconds, so that the next query need not fault
/// them in again.
void release_freed_pages();

}  // namespace coppice::inline common
