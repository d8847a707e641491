#include "exec/execute.h"

#include <atomic>
#include <chrono>

#include "exec/operators.h"
#include "exec/rows/collection.h"

namespace coppice::exec {
namespace {

/// Notes the rows that pass, and the time from `start` until the stream is destroyed.
class Profiled final : public Stream {
 public:
  using Clock = std::chrono::steady_clock;

  Profiled(StreamPtr input, planner::Actuals& actuals, Clock::time_point start)
      : input_(std::move(input)), actuals_(actuals), start_(start) {}
  ~Profiled() override {
    actuals_.rows += rows_;
    actuals_.milliseconds += std::chrono::duration<double, std::milli>(Clock::now() - start_).count();
  }

  Generator<Batch> in_order() override {
    for (Batch& batch : input_->in_order()) {
      rows_ += batch.rows;
      co_yield std::move(batch);
    }
  }

  bool in_parallel(const Consumer& consume) override {
    return input_->in_parallel([&](size_t worker, const Batch& batch) {
      rows_ += batch.rows;
      return consume(worker, batch);
    });
  }

 private:
  StreamPtr input_;
  planner::Actuals& actuals_;
  Clock::time_point start_;
  std::atomic<uint64_t> rows_{0};
};

}  // namespace

StreamPtr Execution::open(const planner::PhysicalPlan& plan) {
  context_.check();
  const auto start = profile_ ? Profiled::Clock::now() : Profiled::Clock::time_point();
  StreamPtr stream = std::visit([&](const auto& node) { return open_node(node, plan, *this); }, plan.node);
  return profile_ ? std::make_unique<Profiled>(std::move(stream), *actuals_of(plan), start) : std::move(stream);
}

Generator<Batch> Execution::rows_of(const planner::PhysicalPlan& plan) {
  const StreamPtr stream = open(plan);
  for (Batch& batch : stream->in_order()) {
    context_.check();
    co_yield std::move(batch);
  }
}

Batch Execution::collect(const planner::PhysicalPlan& plan) {
  std::vector<Batch> batches;
  for (Batch& batch : rows_of(plan)) batches.push_back(std::move(batch));
  return concatenate_in_parallel(output_types(plan), std::move(batches));
}

}  // namespace coppice::exec
