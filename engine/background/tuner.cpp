#include "engine/background/tuner.h"

#include <algorithm>

#include "common/runtime/background.h"
#include "common/runtime/error.h"
#include "common/text/quantity.h"
#include "engine/database_state.h"
#include "engine/structures/cubes.h"
#include "engine/structures/indexes.h"
#include "storage/write/structure_build.h"
#include "tuning/existing_structures.h"
#include "tuning/workload_file.h"

namespace coppice::engine {
namespace {

using namespace std::chrono_literals;
using storage::Structure;
using tuning::Advice;
using tuning::TableDemand;

// A build reveals a structure's true size and benefit, which can change the advice, so tuning takes several rounds.
constexpr int max_rounds = 4;
constexpr size_t steps_remembered = 200;
constexpr auto rejected_design_cooldown = 30min;
constexpr auto review_interval = 30s;

storage::StructurePtr automatic_structure(const storage::Snapshot& snapshot, const std::string& name) {
  for (const storage::TablePtr& table : snapshot.tables) {
    for (const storage::StructurePtr& structure : table->structures) {
      if (structure->name == name && structure->origin == Structure::Origin::Auto) return structure;
    }
  }
  return nullptr;
}

/// Returns whether a structure is waiting for a rebuild because a dimension table changed. Until then it looks useless,
/// and the advisor would propose a duplicate.
bool will_be_rebuilt(const Structure& structure, const storage::TablePtr& table, const storage::Snapshot& snapshot,
                     QueryContext& context) {
  return !snapshot.is_current(structure) && !star::Star{table}.add_dimensions(structure.lookups, snapshot, context);
}

}  // namespace

Tuner::Tuner(Database& database) : state_(database.state()), session_(database) {
  attempt("reading the recorded workload", [&] { tuning::load_workload(*state_.store, state_.workload); });
  thread_ = std::thread([this] { run_in_background(); });
}

Tuner::~Tuner() {
  {
    const std::lock_guard lock(mutex_);
    is_stopping_ = true;
  }
  session_.cancel();
  stopped_.notify_all();
  thread_.join();
}

std::vector<Tuner::Step> Tuner::history() const {
  const std::lock_guard lock(mutex_);
  return history_;
}

std::vector<Tuner::Step> Tuner::tune(const planner::Tune& statement, QueryContext& context) {
  Request request{statement.table, state_.options.tune_budget, true, statement.explain};
  for (const auto& [name, value] : statement.options) {
    if (name != "budget")
      throw Error(sqlstate::invalid_parameter_value, "TUNE has no option \"{}\"; it has budget", name);
    request.budget = parse_size(value);
    if (!request.budget) {
      throw Error(sqlstate::invalid_parameter_value, "budget must be a size such as '2GB', not \"{}\"", value);
    }
  }
  return run(request, context);
}

std::vector<Advice> Tuner::advice_for(const TableDemand& demand, const Request& request, QueryContext& context) {
  const storage::SnapshotPtr snapshot = state_.store->snapshot();
  const storage::TablePtr table = snapshot->find_table(demand.table);
  const auto is_waiting = [&](const storage::StructurePtr& held) {
    return will_be_rebuilt(*held, table, *snapshot, context);
  };
  if (!table || (!request.is_manual && std::ranges::any_of(table->structures, is_waiting))) return {};

  tuning::Policy policy{request.budget.value_or(tuning::default_budget(*table)), request.is_manual, {}};
  for (const auto& [name, since] : rejected_) policy.rejected.insert(name);
  return tuning::advise(demand, snapshot, policy, context);
}

Tuner::Step Tuner::execute(Step step, QueryContext& context) {
  const auto started = Clock::now();
  storage::Store& store = *state_.store;
  Advice& advice = step.advice;
  std::unique_lock lock(mutex_);
  if (history_.size() == steps_remembered) history_.erase(history_.begin());
  history_.push_back({step.table, advice, "running"});
  lock.unlock();
  bool was_stopped = false;
  try {
    if (advice.action == Advice::Action::Drop) {
      if (const auto structure = automatic_structure(*store.snapshot(), advice.name))
        drop_structure(store, structure->id);
    } else {
      if (const auto* cube = std::get_if<planner::CreateCube>(advice.statement.get())) {
        create_cube(store, *cube, context, Structure::Origin::Auto);
      } else {
        create_index(store, std::get<planner::CreateIndex>(*advice.statement), state_.workload, context,
                     Structure::Origin::Auto);
      }
      if (const auto built = automatic_structure(*store.snapshot(), advice.name))
        advice.bytes = tuning::bytes_of(*built);
    }
  } catch (const std::exception& failure) {
    step.action = "failed";
    advice.reason = failure.what();
    const auto* error = dynamic_cast<const Error*>(&failure);
    was_stopped = error != nullptr && error->state() == sqlstate::query_canceled;
  }
  if (step.action != "create" && !was_stopped) rejected_[advice.name] = started;
  step.seconds = std::chrono::duration<double>(Clock::now() - started).count();
  lock.lock();
  history_.back() = step;
  return step;
}

std::vector<Tuner::Step> Tuner::run(const Request& request, QueryContext& context) {
  std::unique_lock tuning_lock(tuning_mutex_, std::defer_lock);
  while (!tuning_lock.try_lock()) {
    context.check();
    std::this_thread::sleep_for(10ms);
  }
  const auto cooldown_cutoff =
      Clock::now() - (request.is_manual && !request.explain_only ? 0s : rejected_design_cooldown);
  std::erase_if(rejected_, [&](const auto& entry) { return entry.second < cooldown_cutoff; });

  std::vector<Step> steps;
  std::vector<TableDemand> demands = state_.workload.demand(*state_.store->snapshot());
  for (const TableDemand& demand : demands) {
    if (request.table && demand.table != *request.table) continue;
    for (int round = 1; round <= (request.explain_only ? 1 : max_rounds); ++round) {
      const std::vector<Advice> advised = advice_for(demand, request, context);
      for (const Advice& advice : advised) {
        const bool creates = advice.action == Advice::Action::Create;
        const storage::TablePtr table = state_.store->snapshot()->find_table(demand.table);
        // The last round only drops, so that the budget holds at the end.
        if (!table || (creates && round == max_rounds)) break;
        const Step step{table->name, advice, creates ? "create" : "drop"};
        steps.push_back(request.explain_only ? step : execute(step, context));
        context.check();
      }
      if (advised.empty()) break;
    }
  }
  return steps;
}

void Tuner::attempt(std::string_view what, const std::function<void()>& work) const {
  try {
    work();
  } catch (const std::exception& error) {
    const std::lock_guard lock(mutex_);
    if (!is_stopping_ && state_.options.report_failure) {
      state_.options.report_failure(fmt::format("{} failed: {}", what, error.what()));
    }
  }
}

void Tuner::run_in_background() {
  yield_to_other_threads();
  uint64_t milestones = 0;
  uint64_t statements = 0;
  auto reviewed_at = Clock::now();
  for (bool keeps_running = true; keeps_running;) {
    std::unique_lock lock(mutex_);
    keeps_running = !stopped_.wait_for(lock, state_.options.tune_interval, [&] { return is_stopping_; });
    const bool is_review =
        (!keeps_running || Clock::now() > reviewed_at + review_interval) && state_.workload.statements() != statements;
    const bool tunes =
        keeps_running && state_.options.auto_tune && (is_review || state_.workload.milestones() != milestones);
    // Register the query under the lock, so that either the destructor cancels it or this thread sees is_stopping_.
    std::optional<RunningQuery> query;
    if (tunes) query.emplace(state_.queries, session_, "");
    lock.unlock();
    if (tunes) {
      milestones = state_.workload.milestones();
      attempt("tuning", [&] { run({.budget = state_.options.tune_budget}, query->start("TUNE -- automatic")); });
    }
    if (!is_review) continue;
    statements = state_.workload.statements();
    reviewed_at = Clock::now();
    attempt("saving the recorded workload", [&] { tuning::save_workload(*state_.store, state_.workload); });
  }
}

}  // namespace coppice::engine
