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

// A thread settles with the shared counter only this often. That keeps the counter off hot paths, and means that the
// limit stops the query that is growing and not a small one beside it.
constexpr int64_t settle_bytes = 1 << 20;

std::atomic<int64_t> limit{std::numeric_limits<int64_t>::max()};
std::atomic<int64_t> in_use{0};
std::atomic<int64_t> reserved{0};  // by all reservations
thread_local int64_t unsettled = 0;
thread_local MemoryReservation* owner = nullptr;

/// Adds this thread's recent allocations to the shared counters, and returns their sum.
int64_t settle() {
  const int64_t growth = std::exchange(unsettled, 0);
  if (growth == 0) return 0;
  in_use += growth;
  if (owner != nullptr) owner->add(growth);
  return growth;
}

struct SettleAtThreadExit {
  ~SettleAtThreadExit() { settle(); }
};

void settle_at_thread_exit() {
  thread_local const SettleAtThreadExit settler;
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
    reclaim(static_cast<size_t>(std::max<int64_t>(in_use - limit, 0) + 4 * settle_bytes));
    settle();
  }
  return in_use <= limit;
}

/// What the allocator keeps of freed memory is not counted, so it goes once the process would pass the limit with it.
/// Asking the system takes some microseconds, and is done each time a fortieth of the limit has been allocated.
void keep_process_within_limit(int64_t growth) {
  static std::atomic<int64_t> unchecked{0};
  if (unchecked.fetch_add(growth) + growth < limit / 40) return;
  unchecked = 0;
  if (static_cast<int64_t>(resident_bytes()) + growth > limit) release_freed_pages();
}

/// Counts an allocation of `bytes` and returns true, or returns false if it does not fit.
bool try_to_grow(int64_t bytes) {
  if (unsettled + bytes < settle_bytes) {
    unsettled += bytes;
    return true;
  }
  const int64_t growth = settle() + bytes;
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

/// Sorts, joins and large hash tables reach all over their arrays, and on small pages spend much of their time on page
/// faults and on misses of the TLB. This is only advice, so its failure does not matter.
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
  return static_cast<size_t>(std::max<int64_t>(in_use + unsettled, 0));
}

void MemoryReservation::add(int64_t bytes) {
  // A statement can free what it never allocated, such as the last old version of a table. That earns it no credit.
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
  settle();
  owner = reservation;
}

MemoryScope::~MemoryScope() {
  settle();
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
  settle_at_thread_exit();
  if (!try_to_grow(static_cast<int64_t>(bytes))) refuse(bytes);
  void* memory = std::malloc(bytes + allocation_padding);
  if (memory == nullptr) {
    unsettled -= static_cast<int64_t>(bytes);
    settle();
    refuse(bytes);
  }
  prefer_huge_pages(memory, bytes);
  return memory;
}

void free_tracked(void* memory, size_t bytes) noexcept {
  std::free(memory);
  settle_at_thread_exit();
  unsettled -= static_cast<int64_t>(bytes);
  if (unsettled <= -settle_bytes) settle();
}

std::shared_ptr<std::byte> allocate_shared_bytes(size_t bytes) {
  return {static_cast<std::byte*>(allocate_tracked(bytes)),
          [bytes](std::byte* memory) { free_tracked(memory, bytes); }};
}

}  // namespace coppice::inline common
