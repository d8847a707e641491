#include "common/runtime/memory.h"

#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <limits>
#include <list>
#include <mutex>

#include "common/runtime/allocator.h"
#include "common/runtime/error.h"

namespace coppice::inline common {
namespace {

// A thread updates the shared counter only after its usage has changed by this much. That keeps the counter off hot
// paths, and means that the limit stops the query that is growing rather than a small one running beside it.
constexpr int64_t flush_threshold = 1 << 20;

std::atomic<int64_t> limit{std::numeric_limits<int64_t>::max()};
std::atomic<int64_t> in_use{0};
std::atomic<int64_t> reserved{0};  // by all reservations
thread_local int64_t unflushed = 0;
thread_local MemoryReservation* owner = nullptr;

/// Adds this thread's recent allocations to the shared counters, and returns their sum.
int64_t flush_usage() {
  const int64_t growth = std::exchange(unflushed, 0);
  if (growth == 0) return 0;
  in_use += growth;
  if (owner != nullptr) owner->add(growth);
  return growth;
}

struct FlushAtThreadExit {
  ~FlushAtThreadExit() { flush_usage(); }
};

void flush_at_thread_exit() {
  thread_local const FlushAtThreadExit flusher;
}

struct Reclaimers {
  std::mutex mutex;
  std::list<std::function<void(size_t)>> list;
};

/// Never destroyed, since a cache may outlive any other static object.
Reclaimers& reclaimers() {
  static auto* const instance = new Reclaimers;
  return *instance;
}

bool reclaim_to_limit() {
  const MemoryScope unowned(nullptr);
  const std::lock_guard lock(reclaimers().mutex);
  for (const auto& reclaim : reclaimers().list) {
    if (in_use <= limit) break;
    reclaim(static_cast<size_t>(std::max<int64_t>(in_use - limit, 0) + 4 * flush_threshold));
    flush_usage();
  }
  return in_use <= limit;
}

/// Freed pages that the allocator retains are not tracked, so release them if they would take the process over the
/// limit. Reading the resident size takes microseconds, so it is done each time a fortieth of the limit has been
/// allocated.
void keep_process_within_limit(int64_t growth) {
  static std::atomic<int64_t> unchecked{0};
  if (unchecked.fetch_add(growth) + growth < limit / 40) return;
  unchecked = 0;
  if (static_cast<int64_t>(resident_bytes()) + growth > limit) release_freed_pages();
}

/// Counts an allocation of `bytes` and returns true, or returns false if it does not fit.
bool try_to_grow(int64_t bytes) {
  if (unflushed + bytes < flush_threshold) {
    unflushed += bytes;
    return true;
  }
  const int64_t growth = flush_usage() + bytes;
  in_use += bytes;
  if (in_use > limit && !reclaim_to_limit()) {
    in_use -= bytes;
    return false;
  }
  if (owner != nullptr) owner->add(bytes);
  keep_process_within_limit(growth);
  return true;
}

[[noreturn]] void refuse(size_t bytes) {
  const int64_t own = owner != nullptr ? static_cast<int64_t>(owner->bytes()) : 0;
  throw Error(
      sqlstate::out_of_memory,
      "out of memory: {} more bytes would pass the limit of {} MB (--memory-limit); this statement holds {} MB, "
      "and others {} MB",
      bytes, limit >> 20, own >> 20, std::max<int64_t>(reserved - own, 0) >> 20);
}

/// Sorts, joins and large hash tables access their arrays at random, so with small pages they spend much of their time
/// on page faults and TLB misses. This is only a hint to the kernel, so a failure is ignored.
void prefer_huge_pages(void* memory, size_t bytes) {
  constexpr size_t huge_page = size_t{2} << 20;
  if (bytes < 2 * huge_page || std::align(huge_page, huge_page, memory, bytes) == nullptr) return;
  madvise(memory, bytes / huge_page * huge_page, MADV_HUGEPAGE);
}

}  // namespace

void set_memory_limit(size_t bytes) {
  limit = static_cast<int64_t>(std::min<size_t>(bytes, std::numeric_limits<int64_t>::max()));
}

size_t memory_limit() {
  return static_cast<size_t>(limit);
}

size_t memory_in_use() {
  return static_cast<size_t>(std::max<int64_t>(in_use + unflushed, 0));
}

void MemoryReservation::add(int64_t bytes) {
  // A statement can free memory that it never allocated, such as an old version of a table. Its reservation must not go
  // below zero for that.
  int64_t before = bytes_;
  int64_t after = 0;
  do {
    after = std::max<int64_t>(before + bytes, 0);
  } while (!bytes_.compare_exchange_weak(before, after));
  reserved += after - before;
  for (int64_t peak = peak_; peak < after && !peak_.compare_exchange_weak(peak, after);) {
  }
}

MemoryScope::MemoryScope(MemoryReservation* reservation) : outer_(owner) {
  flush_usage();
  owner = reservation;
}

MemoryScope::~MemoryScope() {
  flush_usage();
  owner = outer_;
}

MemoryReservation* MemoryScope::current() {
  return owner;
}

size_t memory_budget() {
  const int64_t others = reserved - (owner != nullptr ? static_cast<int64_t>(owner->bytes()) : 0);
  return static_cast<size_t>(std::max(limit - std::max<int64_t>(others, 0), limit / 8));
}

std::shared_ptr<void> add_memory_reclaimer(std::function<void(size_t)> reclaim) {
  const std::lock_guard lock(reclaimers().mutex);
  const auto entry = reclaimers().list.insert(reclaimers().list.end(), std::move(reclaim));
  return {&*entry, [entry](void*) {
            const std::lock_guard erase_lock(reclaimers().mutex);
            reclaimers().list.erase(entry);
          }};
}

void* allocate_tracked(size_t bytes) {
  if (bytes > std::min<size_t>(memory_limit(), size_t{1} << 46)) refuse(bytes);
  flush_at_thread_exit();
  if (!try_to_grow(static_cast<int64_t>(bytes))) refuse(bytes);
  void* memory = std::malloc(bytes + allocation_padding);
  if (memory == nullptr) {
    unflushed -= static_cast<int64_t>(bytes);
    flush_usage();
    refuse(bytes);
  }
  prefer_huge_pages(memory, bytes);
  return memory;
}

void free_tracked(void* memory, size_t bytes) noexcept {
  std::free(memory);
  flush_at_thread_exit();
  unflushed -= static_cast<int64_t>(bytes);
  if (unflushed <= -flush_threshold) flush_usage();
}

std::shared_ptr<std::byte> allocate_shared_bytes(size_t bytes) {
  return {static_cast<std::byte*>(allocate_tracked(bytes)),
          [bytes](std::byte* memory) { free_tracked(memory, bytes); }};
}

}  // namespace coppice::inline common
