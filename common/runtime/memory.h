#pragma once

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
