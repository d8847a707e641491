#include <algorithm>

#include "algorithms/key_table.h"
#include "algorithms/row_hash.h"
#include "exec/join/joiner.h"
#include "exec/operators.h"
#include "exec/rows/collection.h"
#include "exec/rows/projection.h"
#include "expression/tree/build.h"
#include "planner/optimizer.h"

namespace coppice::exec {
namespace {

using expression::ExprPtr;
using planner::JoinKind;

/// Results are forgotten once they take about so much memory.
constexpr size_t remembered_bytes = size_t{32} << 20;
constexpr size_t bytes_of_empty_column = 256;

/// The result of a correlated subquery for each distinct value of the columns that it reads.
class Results {
 public:
  Results(const planner::Plan& plan, Layout left, planner::PlanningContext& planning)
      : subquery_(*plan.inputs[1]),
        columns_(expression::columns_of(plan.as<planner::ApplyNode>()->correlated)),
        values_(columns_, left),
        types_(planner::output_types(subquery_)),
        planning_(planning),
        known_(values_.types()) {
    const planner::JoinNode& join = plan.as<planner::ApplyNode>()->join;
    if (join.conditions.empty() && join.kind == JoinKind::Single) enough_rows_ = 2;
    if (join.conditions.empty() && join.kind == JoinKind::Mark && !join.test) enough_rows_ = 1;
  }

  /// Appends to `left` a column that numbers its values. Returns their results, each with that number after it.
  Batch resolve(Batch& left) {
    if (bytes_ > remembered_bytes) forget();
    const Batch values = values_.apply(left);
    const Vector hashes = values.columns.empty() ? Vector() : hash_rows(values.columns, values.rows);
    Buffer<uint32_t> numbers = known_.number(values.columns, hashes, values.rows);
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
    planner::PlanPtr plan = planner::clone(subquery_);
    planner::replace_in_plan(*plan, [&](const ExprPtr& expr) -> ExprPtr {
      if (expr->kind != expression::ExprKind::Column) return nullptr;
      const auto column = std::ranges::find(columns_, expr->column, &expression::Expr::column);
      if (column == columns_.end()) return nullptr;
      return expression::make_constant(values.columns[column - columns_.begin()].retyped(expr->type).value(row));
    });
    plan = planner::optimize(std::move(plan), planning_);

    HeldBatches held;
    FunctionSink collect(false, [&](size_t /*worker*/, const Batch& batch) {
      held.add(detach_text(batch.slice(0, std::min(batch.rows, enough_rows_))));
      return held.rows < enough_rows_;
    });
    Execution(planning_).run(*plan, collect);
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

  const planner::Plan& subquery_;
  expression::Exprs columns_;
  Projection values_;
  std::vector<Type> types_;
  planner::PlanningContext& planning_;
  size_t enough_rows_ = SIZE_MAX;
  KeyTable known_;
  std::vector<Batch> results_;  // by their number in known_
  size_t bytes_ = 0;
};

}  // namespace

// Each left batch is joined with the results for its own values, on the values' numbers.
void run_apply(const planner::Plan& plan, Sink& sink, Execution& execution) {
  Sides sides{planner::output_keys(*plan.inputs[0]), planner::output_keys(*plan.inputs[1])};
  Results results(plan, sides.left, execution.planning());

  const size_t left_columns = sides.left.size();
  const auto add_number = [&](std::vector<expression::ColumnKey>& side) {
    return expression::make_column(side.emplace_back(execution.planning().new_key()), TypeId::BigInt, "");
  };
  const ExprPtr left_number = add_number(sides.left);
  const ExprPtr right_number = add_number(sides.right);
  planner::JoinNode join = plan.as<planner::ApplyNode>()->join;
  join.conditions.insert(join.conditions.begin(),
                         make_compare(expression::Comparison::Equal, left_number, right_number));

  const size_t yielded_columns = planner::output_columns(plan).size();
  FunctionSink drop_numbers(false, [&](size_t worker, Batch batch) {
    batch.columns.erase(batch.columns.begin() + left_columns);
    batch.columns.resize(yielded_columns);
    return sink.consume(worker, batch);
  });
  // Not parallel, because planning is for the statement's own thread.
  FunctionSink apply(false, [&](size_t worker, Batch left) {
    Batch right = results.resolve(left);
    return Joiner(join, sides, std::move(right), drop_numbers, execution.context()).consume(worker, left);
  });
  execution.run(*plan.inputs[0], apply);
}

}  // namespace coppice::exec
