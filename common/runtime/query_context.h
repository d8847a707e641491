#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>

#include "common/runtime/memory.h"

namespace coppice::inline common {

enum class AccessPath : uint8_t { Cube, Bitmap, Scan };

/// The cancellation state, memory and statistics of one running statement, load or build. Thread-safe.
class QueryContext {
 public:
  /// Call before the work starts.
  void set_timeout(std::chrono::milliseconds timeout);

  void cancel() { cancelled_ = true; }

  /// Throws `query_canceled` if the work was cancelled or has timed out. Long loops call this about once per batch.
  void check() const;

  void note_access(AccessPath path) { paths_ |= 1U << static_cast<unsigned>(path); }
  bool used(AccessPath path) const { return (paths_ >> static_cast<unsigned>(path) & 1) != 0; }

  MemoryReservation memory;
  std::atomic<uint64_t> rows_scanned{0};  ///< table rows whose columns were read
  std::atomic<uint64_t> bytes_read{0};    ///< from files; zero if everything was cached

 private:
  std::atomic<bool> cancelled_{false};
  std::atomic<unsigned> paths_{0};
  std::chrono::milliseconds timeout_{0};
  std::chrono::steady_clock::time_point deadline_ = std::chrono::steady_clock::time_point::max();
};

}  // namespace coppice::inline common
