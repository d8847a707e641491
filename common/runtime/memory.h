#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

// Everything whose size grows with the data is allocated here, so one limit covers caches, queries, loads and builds.
namespace coppice::inline common {

/// Every tracked allocation may be read and written this far past its end, so kernels need no tail loop.
inline constexpr size_t allocation_padding = 64;

/// Sets the process's limit. There is none at first.
void set_memory_limit(size_t bytes);
size_t memory_limit();

/// Returns the tracked bytes of the whole process, accurate to about a megabyte per thread.
size_t memory_in_use();

/// The tracked memory that one statement, load or build holds. It grows as that work allocates. An allocation fails if
/// the process is at its limit and the cache has nothing left to evict. It is accurate to about a megabyte per thread.
class MemoryReservation {
 public:
  MemoryReservation() = default;
  ~MemoryReservation() { add(-bytes_); }

  size_t bytes() const { return static_cast<size_t>(bytes_); }
  size_t peak_bytes() const { return static_cast<size_t>(peak_); }

  /// `bytes` is negative when memory is freed, or is handed to an owner that outlives the statement.
  void add(int64_t bytes);

 private:
  std::atomic<int64_t> bytes_{0};
  std::atomic<int64_t> peak_{0};
};

/// Charges this thread's allocations and frees to `reservation`, or to none if it is null, until the scope ends. Scopes
/// nest, and parallel_for passes the caller's reservation on to its helper threads.
class MemoryScope {
 public:
  explicit MemoryScope(MemoryReservation* reservation);
  ~MemoryScope();
  MemoryScope(const MemoryScope&) = delete;
  MemoryScope& operator=(const MemoryScope&) = delete;

  /// Returns the reservation of this thread's innermost scope, or null if there is none.
  static MemoryReservation* current();

 private:
  MemoryReservation* outer_;
};

/// Returns the memory that this thread's work may expect to get: the limit minus the other reservations, but at least
/// an eighth of the limit. Work that can trade memory for time uses this to size its buffers.
size_t memory_budget();

/// Registers `reclaim(bytes)`, which is called to free memory before an allocation is refused, until the returned
/// handle is destroyed. It runs on the allocating thread, so its owner must not allocate tracked memory while holding a
/// lock that `reclaim` takes.
[[nodiscard]] std::shared_ptr<void> add_memory_reclaimer(std::function<void(size_t)> reclaim);

/// Returns uninitialised memory, aligned to 16 bytes. Throws `out_of_memory` if it would exceed the limit.
void* allocate_tracked(size_t bytes);
void free_tracked(void* memory, size_t bytes) noexcept;

/// Like allocate_tracked, but the memory is freed when its last owner is destroyed.
std::shared_ptr<std::byte> allocate_shared_bytes(size_t bytes);

template <typename T>
struct TrackedAllocator {
  using value_type = T;

  TrackedAllocator() = default;
  template <typename Other>
  TrackedAllocator(const TrackedAllocator<Other>& /*other*/) {}

  // NOLINTBEGIN(bugprone-sizeof-expression, bugprone-multi-level-implicit-pointer-conversion): T may be a pointer
  T* allocate(size_t count) { return static_cast<T*>(allocate_tracked(count * sizeof(T))); }
  void deallocate(T* memory, size_t count) noexcept { free_tracked(memory, count * sizeof(T)); }
  // NOLINTEND(bugprone-sizeof-expression, bugprone-multi-level-implicit-pointer-conversion)
  bool operator==(const TrackedAllocator&) const = default;
};

template <typename T>
using TrackedVector = std::vector<T, TrackedAllocator<T>>;

}  // namespace coppice::inline common
