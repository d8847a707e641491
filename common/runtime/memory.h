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

/// Tracked bytes, exact to about a megabyte a thread.
size_t memory_in_use();

/// The tracked memory that one statement, load or build holds. It grows as that work allocates, and fails to grow when
/// the process is at its limit and the cache has nothing left to give up. It is exact to about a megabyte a thread.
class MemoryReservation {
 public:
  MemoryReservation() = default;
  ~MemoryReservation() { add(-bytes_); }

  size_t bytes() const { return static_cast<size_t>(bytes_); }
  size_t peak_bytes() const { return static_cast<size_t>(peak_); }

  /// Negative when memory is freed, or handed to an owner that outlives the statement.
  void add(int64_t bytes);

 private:
  std::atomic<int64_t> bytes_{0};
  std::atomic<int64_t> peak_{0};
};

/// While it lives, what this thread allocates and frees counts towards `reservation`, or towards none if that is null.
/// Scopes nest, and parallel_for passes the caller's on to its helpers.
class MemoryScope {
 public:
  explicit MemoryScope(MemoryReservation* reservation);
  ~MemoryScope();
  MemoryScope(const MemoryScope&) = delete;
  MemoryScope& operator=(const MemoryScope&) = delete;

  /// The reservation of this thread's innermost scope, or null.
  static MemoryReservation* current();

 private:
  MemoryReservation* outer_;
};

/// What this thread's work may plan on: the limit less the other reservations, and at least an eighth of the limit.
/// Whatever can trade memory for time sizes itself by this.
size_t memory_budget();

/// `reclaim(bytes)` is asked to free memory before an allocation is refused. It runs on the allocating thread, so its
/// owner must not allocate tracked memory while it holds a lock that `reclaim` takes. It serves until the handle dies.
[[nodiscard]] std::shared_ptr<void> add_memory_reclaimer(std::function<void(size_t)> reclaim);

/// Uninitialised memory, aligned to 16 bytes. Throws 53200 past the limit.
void* allocate_tracked(size_t bytes);
void free_tracked(void* memory, size_t bytes) noexcept;

/// As allocate_tracked, freed with its last owner.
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
