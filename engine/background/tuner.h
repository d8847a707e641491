#pragma once

#include <chrono>
#include <condition_variable>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "engine/database.h"
#include "planner/binder/bound_statement.h"
#include "tuning/advisor.h"

namespace coppice::engine {

/// Creates and drops the structures that the advisor recommends, in the background or for TUNE. It also saves and
/// restores the database's recorded workload.
class Tuner {
 public:
  /// One action that was taken or, for EXPLAIN TUNE, would be taken.
  struct Step {
    std::string table;
    tuning::Advice advice;
    std::string action;  ///< create, drop, running or failed
    double seconds = 0;
  };

  /// The state of `database` must already exist, and must outlive this object.
  explicit Tuner(Database& database);

  /// Cancels any running build, and saves the workload.
  ~Tuner();

  /// TUNE and EXPLAIN TUNE.
  std::vector<Step> tune(const planner::Tune& statement, QueryContext& context);

  /// Returns the latest steps since the server started, oldest first.
  std::vector<Step> history() const;

 private:
  using Clock = std::chrono::steady_clock;

  struct Request {
    std::optional<storage::TableId> table;
    std::optional<uint64_t> budget;
    bool is_manual = false;
    bool explain_only = false;
  };

  std::vector<Step> run(const Request& request, QueryContext& context);
  std::vector<tuning::Advice> advice_for(const tuning::TableDemand& demand, const Request& request,
                                         QueryContext& context);
  Step execute(Step step, QueryContext& context);
  void run_in_background();
  void attempt(std::string_view what, const std::function<void()>& work) const;

  Database::State& state_;
  Session session_;

  std::mutex tuning_mutex_;                            // allows one tuning run at a time; guards rejected_
  std::map<std::string, Clock::time_point> rejected_;  // designs that failed or were dropped, and when

  mutable std::mutex mutex_;  // guards history_ and is_stopping_
  std::vector<Step> history_;
  bool is_stopping_ = false;
  std::condition_variable stopped_;
  std::thread thread_;
};

}  // namespace coppice::engine
