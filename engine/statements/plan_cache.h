#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "parser/parse.h"
#include "planner/binder/bind_options.h"
#include "planner/binder/bound_statement.h"

namespace coppice::engine {

/// Turns SQL text into bound statements, and remembers them by shape: a statement that differs from an earlier one only
/// in the constants of its conditions, limits or rows is neither parsed nor bound again. Any thread may use it.
class PlanCache {
 public:
  struct Statistics {
    uint64_t hits = 0;
    uint64_t misses = 0;
    size_t entries = 0;
    size_t bytes = 0;  ///< an estimate
  };

  static constexpr size_t default_capacity_bytes = size_t{16} << 20;

  /// The least recently used shapes go once `capacity_bytes` is passed.
  explicit PlanCache(std::vector<planner::SystemTable> system_tables, size_t capacity_bytes = default_capacity_bytes);
  ~PlanCache();

  /// The statement with every constant filled in, for the caller to keep. `parameters` are the values of $1, $2 ...; a
  /// VARCHAR takes its type from its context, as a quoted literal does. Parameters that the statement does not use are
  /// allowed, since a script's statements share them. Errors carry their position. If given,
  /// `may_fail_needlessly` is set as in planner::Binding.
  planner::BoundStatement bind(const parser::StatementText& statement, std::span<const Value> parameters,
                               const storage::Snapshot& snapshot, const planner::BindOptions& options = {},
                               bool* may_fail_needlessly = nullptr);

  Statistics statistics() const;

 private:
  class Entries;

  std::vector<planner::SystemTable> system_tables_;
  std::unique_ptr<Entries> entries_;
};

}  // namespace coppice::engine
