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

/// Saves and restores a database's workload, and carries out the advisor's advice: by itself, or on TUNE.
class Tuner {
 public:
  /// What was done, or would be.
  struct Step {
    std::string table;
    tuning::Advice advice;
    std::string action;  ///< create, drop, running or failed
    double seconds = 0;
  };

  /// `database` has its state, and outlives this object.
  explicit Tuner(Database& database);

  /// Cancels a build under way, and saves the workload.
  ~Tuner();

  /// TUNE and EXPLAIN TUNE.
  std::vector<Step> tune(const planner::Tune& statement, QueryContext& context);

  /// The latest steps since the server started, the oldest first.
  std::vector<Step> history() const;

 private:
  using Clock = std::chrono::steady_clock;

  struct Request {
    std::optional<storage::TableId> table;
    std::optional<uint64_t> budget;
    bool is_asked_for = false;
    bool only_explains = false;
  };

  std::vector<Step> run(const Request& request, QueryContext& context);
  std::vector<tuning::Advice> advice_for(const tuning::TableDemand& demand, const Request& request,
                                         QueryContext& context);
  Step carry_out(Step step, QueryContext& context);
  void run_in_background();
  void attempt(std::string_view what, const std::function<void()>& work) const;

  Database::State& state_;
  Session session_;

  std::mutex turn_;                                   // one tuning at a time; guards refused_
  std::map<std::string, Clock::time_point> refused_;  // designs that failed or were dropped, and when

  mutable std::mutex mutex_;  // guards history_ and is_stopping_
  std::vector<Step> history_;
  bool is_stopping_ = false;
  std::condition_variable stopped_;
  std::thread thread_;
};

}  // namespace coppice::engine
