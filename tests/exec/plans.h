#pragma once

#include <string>
#include <vector>

#include "common/vectors/batch.h"
#include "planner/plan/logical_plan.h"
#include "planner/plan/physical_plan.h"
#include "tests/support/random.h"

// Plans over rows in memory, and their results as plain values, for comparing an operator with a simple one.
namespace coppice::exec::testing_plans {

using expression::ExprPtr;
using expression::Exprs;
using planner::PlanPtr;
using testing_support::Random;

using Row = std::vector<Value>;
using Table = std::vector<Row>;

/// A type of each physical form, and of each width in a packed key.
const std::vector<Type>& key_types();

/// A Column expression whose key no other has.
ExprPtr new_column(Type type);

/// Rows that a plan can read.
struct Input {
  explicit Input(std::vector<Vector> vectors, size_t rows_a_batch = batch_rows);

  PlanPtr plan() const;

  /// `expr` for each row.
  Vector evaluate(const ExprPtr& expr) const;

  Batch rows;
  Exprs columns;
  size_t rows_a_batch;
};

Table table_of(const Batch& batch);

planner::PhysicalPlanPtr lowered(const planner::Plan& plan, QueryContext& context);
/// The plan's rows in its order.
Batch collect(const planner::Plan& plan);

/// The plan's rows as several threads get them.
Table run_in_parallel(const planner::Plan& plan);

/// The SQLSTATE with which the plan fails, or an empty string.
std::string failure_of(const planner::Plan& plan);

/// Doubles may differ by rounding.
void expect_same_rows(const Table& actual, const Table& expected);
void expect_same_rows_in_any_order(Table actual, Table expected);

/// The positions of the input's rows in sorted order, where ties keep theirs.
std::vector<uint32_t> simple_order(const Input& input, const std::vector<expression::SortKey>& keys);

/// Any aggregate that SQL has, over `input`. Its doubles are finite.
expression::AggregateCall random_aggregate(Random& random, const Input& input);

/// Computes an aggregate over any rows of an input, a value at a time.
class SimpleAggregate {
 public:
  SimpleAggregate(const expression::AggregateCall& call, const Input& input);

  Value over(std::vector<uint32_t> rows) const;

 private:
  Value of_values(Row values) const;

  expression::AggregateCall call_;
  Vector values_;
  Vector filter_;
  std::vector<size_t> ranks_;
};

}  // namespace coppice::exec::testing_plans
