#include <algorithm>

#include "algorithms/key_table.h"
#include "exec/join/bind_parameters.h"
#include "exec/join/joiner.h"
#include "exec/operators.h"
#include "exec/rows/collection.h"
#include "exec/rows/projection.h"

namespace coppice::exec {
namespace {

using planner::JoinKind;

/// Results are forgotten once they take about so much memory.
constexpr size_t remembered_bytes = size_t{32} << 20;
constexpr size_t bytes_of_empty_column = 256;

/// The result of a correlated subquery for each distinct value of the columns that it reads.
class Results {
 public:
  Results(const planner::PhysicalApplyNode& join, const planner::PhysicalPlan& subquery, Layout left,
          Execution& execution)
      : node_(join),
        subquery_(subquery),
        values_(join.correlated, left),
        types_(output_types(subquery)),
        execution_(execution),
        known_(values_.types()) {
    if (join.conditions.empty() && join.kind == JoinKind::Single) enough_rows_ = 2;
    if (join.conditions.empty() && join.kind == JoinKind::Mark && !join.test) enough_rows_ = 1;
  }

  /// Appends to `left` a column that numbers its values. Returns their results, each with that number after it.
  Batch resolve(Batch& left) {
    if (bytes_ > remembered_bytes || node_.runs_for_each_row) forget();
    const Batch values = values_.apply(left);
    Buffer<uint32_t> numbers =
        node_.runs_for_each_row ? consecutive_rows(0, left.rows) : known_.number(values.columns, values.rows);
    for (size_t row = 0; row < values.rows; ++row) {
      if (numbers[row] == results_.size()) results_.push_back(run(values, row));
    }
    std::ranges::copy(numbers, left.columns.emplace_back(TypeId::BigInt, left.rows).mutable_data<int64_t>());

    std::ranges::sort(numbers);
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
    std::vector<Batch> parts;
    parts.reserve(numbers.size());
    for (const uint32_t number : numbers) {
      Batch& part = parts.emplace_back(results_[number]);
      part.columns.push_back(Vector::constant(Value::bigint(number), part.rows));
    }
    std::vector<Type> types = types_;
    types.emplace_back(TypeId::BigInt);
    return concatenate_in_parallel(types, std::move(parts));
  }

 private:
  Batch run(const Batch& values, size_t row) {
    const planner::PhysicalPlanPtr plan = clone(subquery_);
    std::vector<Value> parameters;
    parameters.reserve(values.columns.size());
    for (size_t i = 0; i < values.columns.size(); ++i)
      parameters.push_back(values.columns[i].retyped(node_.correlated[i]->type).value(row));
    const std::vector<uint64_t> shared_ids = bind_parameters(*plan, node_.slots, parameters);
    // The copy is no part of the plan that EXPLAIN shows. If it fails, the statement ends, and needs no profile.
    planner::Profile* profile = execution_.exchange_profile(nullptr);
    HeldBatches held;
    for (const Batch& batch : execution_.rows_of(*plan)) {
      held.add(detach_text(batch.slice(0, std::min(batch.rows, enough_rows_))));
      if (held.rows >= enough_rows_) break;
    }
    execution_.exchange_profile(profile);
    for (const uint64_t id : shared_ids) execution_.shared_rows.erase(id);
    Batch result = concatenate_in_parallel(types_, std::move(held.batches));
    bytes_ += bytes_of_empty_column;
    for (const Vector& column : result.columns) bytes_ += bytes_of_empty_column + column.bytes();
    return result;
  }

  void forget() {
    known_ = KeyTable(values_.types());
    results_.clear();
    bytes_ = 0;
  }

  const planner::PhysicalApplyNode& node_;
  const planner::PhysicalPlan& subquery_;
  Projection values_;
  std::vector<Type> types_;
  Execution& execution_;
  size_t enough_rows_ = SIZE_MAX;
  KeyTable known_;
  std::vector<Batch> results_;  // by their number in known_
  size_t bytes_ = 0;
};

/// Each left batch is joined with the results for its own values, on the numbers of those values.
Generator<Batch> apply_to_batches(const planner::PhysicalApplyNode& node, const planner::PhysicalPlan& plan,
                                  Execution& execution) {
  Sides sides;
  sides.left = output_keys(*plan.inputs[0]);
  sides.right = output_keys(*plan.inputs[1]);
  Results results(node, *plan.inputs[1], sides.left, execution);
  const size_t left_columns = sides.left.size();
  const size_t yielded_columns = output_keys(plan).size();
  sides.left.push_back(node.left_number);
  sides.right.push_back(node.right_number);
  for (Batch& left : execution.rows_of(*plan.inputs[0])) {
    Joiner joiner(node, sides, results.resolve(left), execution.context());
    for (Batch& joined : joiner.join(left)) {
      joined.columns.erase(joined.columns.begin() + left_columns);
      joined.columns.resize(yielded_columns);
      co_yield std::move(joined);
    }
  }
}

}  // namespace

StreamPtr open_node(const planner::PhysicalApplyNode& node, const planner::PhysicalPlan& plan, Execution& execution) {
  return generate([&] { return apply_to_batches(node, plan, execution); });
}

}  // namespace coppice::exec
