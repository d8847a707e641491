#include "server/monitor.h"

#include <algorithm>

#include "common/runtime/allocator.h"
#include "common/runtime/memory.h"
#include "proto/http/errors.h"
#include "server/log.h"
#include "storage/files/part_file.h"

namespace coppice::server {
namespace {

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

class Exposition {
 public:
  void family(std::string_view name, std::string_view type, std::string_view help) {
    name_ = name;
    text_ += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name, help, type);
  }

  /// `tail` is appended to the metric family's name. It holds an optional suffix, then the labels.
  template <typename Number>
  void sample(std::string_view tail, Number value) {
    text_ += fmt::format("{}{} {}\n", name_, tail, value);
  }

  template <typename Number>
  void single(std::string_view name, std::string_view help, Number value) {
    family(name, name.ends_with("_total") ? "counter" : "gauge", help);
    sample("", value);
  }

  std::string take() { return std::move(text_); }

 private:
  std::string text_;
  std::string_view name_;
};

std::string_view path_name(size_t path) {
  return path < engine::all_access_paths.size() ? engine::name_of(engine::all_access_paths[path]) : "none";
}

void add_caches(Exposition& out, const engine::DatabaseStatus& status) {
  const auto add = [&](std::string_view name, std::string_view help, uint64_t storage::CacheStatistics::* figure) {
    out.family(name, name.ends_with("_total") ? "counter" : "gauge", help);
    for (const auto& cache : status.caches) out.sample(fmt::format("{{kind=\"{}\"}}", cache.kind), cache.*figure);
  };
  add("coppice_cache_hits_total", "Look-ups that a cache answered.", &storage::CacheStatistics::hits);
  add("coppice_cache_misses_total", "Look-ups that a cache could not answer.", &storage::CacheStatistics::misses);
  add("coppice_cache_evictions_total", "Entries dropped to make room.", &storage::CacheStatistics::evictions);
  add("coppice_cache_bytes", "Memory that a cache holds.", &storage::CacheStatistics::bytes);
  out.single("coppice_cache_limit_bytes", "The value of --cache-size.", status.cache_budget);
}

void add_structures(Exposition& out, const storage::Snapshot& snapshot) {
  struct Totals {
    uint64_t count = 0;
    uint64_t bytes = 0;
  };
  std::array<Totals, 4> totals;
  for (const auto& table : snapshot.tables) {
    for (const auto& structure : table->structures) {
      Totals& total = totals[2 * static_cast<size_t>(structure->kind) + static_cast<size_t>(structure->origin)];
      ++total.count;
      for (const auto& [number, file] : structure->files) total.bytes += file->bytes();
    }
  }
  const auto add = [&](std::string_view name, std::string_view help, uint64_t Totals::* figure) {
    out.family(name, "gauge", help);
    for (size_t i = 0; i < totals.size(); ++i) {
      out.sample(fmt::format(R"({{kind="{}",origin="{}"}})", i < 2 ? "index" : "cube", i % 2 == 0 ? "user" : "auto"),
                 totals[i].*figure);
    }
  };
  add("coppice_structures", "Indexes and cubes.", &Totals::count);
  add("coppice_structure_bytes", "Disk space of indexes and cubes.", &Totals::bytes);
}

void add_state(Exposition& out, const engine::Database& database) {
  const engine::DatabaseStatus status = database.status();
  out.single("coppice_queries_running", "Statements and loads that are running.", status.running);
  out.single("coppice_queries_waiting", "Statements and loads that wait for their turn.", status.waiting);
  out.single("coppice_memory_bytes", "Memory of caches, queries, loads and builds.", memory_in_use());
  out.single("coppice_memory_limit_bytes", "The value of --memory-limit.", memory_limit());
  out.single("process_resident_memory_bytes", "Resident memory of the process.", resident_bytes());
  add_caches(out, status);
  add_structures(out, *database.snapshot());
}

}  // namespace

engine::Outcome Monitor::watch_query(std::string_view sql, const std::function<engine::Outcome()>& run) {
  const auto started = Clock::now();
  try {
    engine::Outcome outcome = run();
    note_query(sql, seconds_since(started), &outcome);
    return outcome;
  } catch (...) {
    note_query(sql, seconds_since(started), nullptr);
    throw;
  }
}

void Monitor::note_query(std::string_view sql, double seconds, const engine::Outcome* outcome) {
  // A query served by a cube or by bitmaps may also scan its dimensions, so it is counted under its first access path.
  const size_t path = outcome == nullptr || outcome->access.empty() ? engine::all_access_paths.size()
                                                                    : static_cast<size_t>(outcome->access.front());
  if (slow_query_.count() > 0 && seconds * 1000 >= static_cast<double>(slow_query_.count())) {
    constexpr size_t longest_logged = 1000;
    log_warning(fmt::format("slow query, {:.3f} s, {}: {}", seconds,
                            outcome == nullptr ? "failed" : fmt::format("path {}", path_name(path)),
                            sql.substr(0, longest_logged)));
  }
  if (outcome == nullptr) return;
  const size_t bucket = std::ranges::lower_bound(bucket_bounds, seconds) - bucket_bounds.begin();
  const std::lock_guard lock(mutex_);
  ++counts_.queries[path].buckets[bucket];
  counts_.queries[path].seconds += seconds;
  counts_.rows_scanned += outcome->rows_scanned;
  counts_.bytes_read += outcome->bytes_read;
}

engine::LoadResult Monitor::watch_load(const std::function<engine::LoadResult()>& run) {
  const auto started = Clock::now();
  engine::LoadResult result = run();
  const double seconds = seconds_since(started);
  log_debug(fmt::format("loaded {} rows into {} in {:.3f} s", result.rows_loaded, result.table, seconds));
  const std::lock_guard lock(mutex_);
  ++counts_.loads;
  counts_.rows_loaded += result.rows_loaded;
  counts_.load_seconds += seconds;
  return result;
}

void Monitor::note_error(const Error& error) {
  const bool is_ours = proto::http_status_of(error.state()) == 500 || error.state() == sqlstate::disk_full;
  (is_ours ? log_error : log_debug)(fmt::format("{}: {}", error.state().code, error.what()));
  const std::lock_guard lock(mutex_);
  ++counts_.errors[error.state().code];
}

void Monitor::note_reply(int status) {
  const std::lock_guard lock(mutex_);
  ++counts_.replies[status];
}

std::string Monitor::metrics(const engine::Database& database, size_t connections) const {
  std::unique_lock lock(mutex_);
  const Counts counts = counts_;
  lock.unlock();

  Exposition out;
  out.family("coppice_query_duration_seconds", "histogram", "Time of queries that succeeded, by access path.");
  for (size_t path = 0; path < counts.queries.size(); ++path) {
    const std::string label = fmt::format("path=\"{}\"", path_name(path));
    uint64_t so_far = 0;
    for (size_t i = 0; i <= bucket_bounds.size(); ++i) {
      const std::string bound = i < bucket_bounds.size() ? fmt::format("{}", bucket_bounds[i]) : "+Inf";
      out.sample(fmt::format("_bucket{{{},le=\"{}\"}}", label, bound), so_far += counts.queries[path].buckets[i]);
    }
    out.sample(fmt::format("_sum{{{}}}", label), counts.queries[path].seconds);
    out.sample(fmt::format("_count{{{}}}", label), so_far);
  }
  out.family("coppice_http_replies_total", "counter", "HTTP replies, by status.");
  for (const auto& [status, count] : counts.replies) out.sample(fmt::format("{{status=\"{}\"}}", status), count);
  out.family("coppice_errors_total", "counter", "Failed requests, by SQLSTATE.");
  for (const auto& [code, count] : counts.errors) out.sample(fmt::format("{{code=\"{}\"}}", code), count);
  out.single("coppice_rows_scanned_total", "Table rows that queries looked at.", counts.rows_scanned);
  out.single("coppice_read_bytes_total", "Bytes that queries read from files.", counts.bytes_read);
  out.single("coppice_loads_total", "Loads that succeeded.", counts.loads);
  out.single("coppice_loaded_rows_total", "Rows that those loads added.", counts.rows_loaded);
  out.single("coppice_load_seconds_total", "Time that those loads took.", counts.load_seconds);
  out.single("coppice_connections", "Open connections.", connections);
  add_state(out, database);
  return out.take();
}

}  // namespace coppice::server
