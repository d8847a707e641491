#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <string_view>

#include "common/runtime/error.h"
#include "engine/database.h"

namespace coppice::server {

/// Collects the server's Prometheus metrics, and logs slow queries and errors. Thread-safe.
class Monitor {
 public:
  /// A `slow_query` of zero disables the logging of slow queries.
  explicit Monitor(std::chrono::milliseconds slow_query) : slow_query_(slow_query) {}

  /// These call `run`, record its duration, and return its result or rethrow its error.
  engine::Outcome watch_query(std::string_view sql, const std::function<engine::Outcome()>& run);
  engine::LoadResult watch_load(const std::function<engine::LoadResult()>& run);

  /// For a query that is not run in one call. `outcome` is null if it failed.
  void note_query(std::string_view sql, double seconds, const engine::Outcome* outcome);
  void note_error(const Error& error);
  void note_reply(int status);

  /// Returns the metrics in Prometheus's text format.
  std::string metrics(const engine::Database& database, size_t connections) const;

 private:
  static constexpr std::array bucket_bounds{0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025,
                                            0.05,   0.1,     0.25,   0.5,   1.0,    2.5,   10.0, 60.0};

  struct Histogram {
    std::array<uint64_t, bucket_bounds.size() + 1> buckets{};
    double seconds = 0;
  };

  struct Counts {
    /// By access path; the last is for statements that have none.
    std::array<Histogram, engine::all_access_paths.size() + 1> queries;
    std::map<int, uint64_t> replies;
    std::map<std::string_view, uint64_t> errors;
    uint64_t rows_scanned = 0;
    uint64_t bytes_read = 0;
    uint64_t loads = 0;
    uint64_t rows_loaded = 0;
    double load_seconds = 0;
  };

  const std::chrono::milliseconds slow_query_;
  mutable std::mutex mutex_;  // guards counts_
  Counts counts_;
};

}  // namespace coppice::server
