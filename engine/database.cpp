#include "engine/database.h"

#include <pthread.h>
#include <sys/resource.h>

#include <algorithm>

#include "engine/database_state.h"
#include "engine/system/system_tables.h"

namespace coppice::engine {
namespace {

std::unique_ptr<storage::Store> open_store(const DatabaseOptions& options) {
  use_deep_stacks();
  const storage::StoreOptions store_options{.cache_bytes = options.cache_bytes};
  if (options.directory.empty()) return storage::Store::temporary(store_options);
  return storage::Store::open(options.directory, store_options);
}

}  // namespace

void use_deep_stacks() {
  // Address space only: a thread pays for the pages that it touches.
  constexpr size_t stack_bytes = size_t{32} << 20;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stack_bytes);
  pthread_setattr_default_np(&attributes);
  pthread_attr_destroy(&attributes);
  if (rlimit stack{}; getrlimit(RLIMIT_STACK, &stack) == 0 && stack.rlim_cur < stack_bytes) {
    stack.rlim_cur = std::min<rlim_t>(stack_bytes, stack.rlim_max);
    setrlimit(RLIMIT_STACK, &stack);
  }
}

Database::State::State(DatabaseOptions database_options)
    : options(std::move(database_options)),
      store(open_store(options)),
      plans(system_table_list()),
      queries(options.max_running, options.max_waiting),
      maintenance(*store, workload, {.report_failure = options.report_failure}) {}

DatabaseStatus Database::State::status() const {
  DatabaseStatus status{.cache_budget = store->cache().budget()};
  for (const QueryStatus& query : queries.list(Privilege::Full)) ++(query.waiting ? status.waiting : status.running);
  const auto stored = store->cache().statistics();
  status.caches.assign(stored.begin(), stored.end());
  const PlanCache::Statistics bound = plans.statistics();
  status.caches.push_back(
      {.kind = "plans", .entries = bound.entries, .bytes = bound.bytes, .hits = bound.hits, .misses = bound.misses});
  return status;
}

Database::Database(DatabaseOptions options) : state_(std::make_unique<State>(std::move(options))) {
  state_->tuner = std::make_unique<Tuner>(*this);
}

Database::~Database() = default;

storage::SnapshotPtr Database::snapshot() const {
  return state_->store->snapshot();
}

DatabaseStatus Database::status() const {
  return state_->status();
}

}  // namespace coppice::engine
