#include "common/runtime/allocator.h"

#include <fmt/core.h>
#include <unistd.h>

#include <fstream>

#ifdef COPPICE_JEMALLOC
#include <jemalloc/jemalloc.h>

// Freed large buffers are retained like any others, and may be split for small ones. A background thread returns unused
// pages to the system, even while the server is idle. Thread caches are kept small, because each connection has a
// thread.
const char* malloc_conf =
    "oversize_threshold:0,lg_extent_max_active_fit:32,background_thread:true,max_background_threads:1,"
    "tcache_nslots_small_max:128,tcache_nslots_large:8";
#endif

namespace coppice::inline common {

size_t resident_bytes() {
  size_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * static_cast<size_t>(sysconf(_SC_PAGESIZE));
}

void release_freed_pages() {
#ifdef COPPICE_JEMALLOC
  mallctl(fmt::format("arena.{}.purge", MALLCTL_ARENAS_ALL).c_str(), nullptr, nullptr, nullptr, 0);
#endif
}

}  // namespace coppice::inline common
