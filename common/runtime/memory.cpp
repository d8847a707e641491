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
thread_local int64_t unsettled = 0;

struct SettleAtThreadExit {
  ~SettleAtThreadExit() { in_use += std::exchange(unsettled, 0); }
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
  const std::lock_guard lock(reclaimers().mutex);
  for (const auto& reclaim : reclaimers().list) {
    if (in_use <= limit) break;
    reclaim(static_cast<size_t>(std::max<int64_t>(in_use - limit, 0) + 4 * settle_bytes));
    in_use += std::exchange(unsettled, 0);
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

/// Returns whether the thread's allocations fit.
bool settle_growth() {
  const int64_t growth = std::exchange(unsettled, 0);
  in_use += growth;
  if (in_use > limit && !reclaim_to_limit()) return false;
  keep_process_within_limit(growth);
  return true;
}

[[noreturn]] void refuse(size_t bytes) {
  throw Error(sqlstate::out_of_memory, "out of memory: {} more bytes would pass the limit of {} MB (--memory-limit)",
              bytes, limit >> 20);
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
  unsettled += static_cast<int64_t>(bytes);
  void* memory = unsettled < settle_bytes || settle_growth() ? std::malloc(bytes + allocation_padding) : nullptr;
  if (memory == nullptr) {
    in_use -= static_cast<int64_t>(bytes);
    refuse(bytes);
  }
  prefer_huge_pages(memory, bytes);
  return memory;
}

void free_tracked(void* memory, size_t bytes) noexcept {
  std::free(memory);
  settle_at_thread_exit();
  unsettled -= static_cast<int64_t>(bytes);
  if (unsettled <= -settle_bytes) in_use += std::exchange(unsettled, 0);
}

std::shared_ptr<std::byte> allocate_shared_bytes(size_t bytes) {
  return {static_cast<std::byte*>(allocate_tracked(bytes)),
          [bytes](std::byte* memory) { free_tracked(memory, bytes); }};
}

}  // namespace coppice::inline common
