#include "tests/exec/plans.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "algorithms/hyperloglog.h"
#include "common/runtime/error.h"
#include "common/runtime/parallel.h"
#include "common/text/value_text.h"
#include "common/types/hash.h"
#include "common/types/numeric.h"
#include "exec/execute.h"
#include "exec/rows/collection.h"
#include "exec/rows/projection.h"
#include "expression/tree/build.h"
#include "planner/lower.h"

namespace coppice::exec::testing_plans {
namespace {

/// Runs the plan as it is, with no rule applied.
Batch run(const planner::Plan& plan, bool parallel) {
  QueryContext context;
  const planner::PhysicalPlanPtr physical = lowered(plan, context);
  Execution execution(context);
  if (!parallel) return execution.collect(*physical);
  Collection rows;
  execution.open(*physical)->in_parallel([&](size_t worker, const Batch& batch) {
    rows.add(worker, batch);
    return true;
  });
  return rows.take(output_types(plan));
}

bool is_near(const Value& a, const Value& b) {
  if (a == b) return true;
  if (a.is_null() || b.is_null() || a.type() != TypeId::Double || b.type() != TypeId::Double) return false;
  return std::abs(a.as<double>() - b.as<double>()) <=
         1e-9 * (1 + std::min(std::abs(a.as<double>()), std::abs(b.as<double>())));
}

std::string text_of(const Row& row) {
  std::string text;
  for (const Value& value : row) text += (value.is_null() ? "NULL" : to_text(value)) + "::" + value.type().name() + " ";
  return text;
}

double number_of(const Value& value) {
  if (value.type() == TypeId::Double) return value.as<double>();
  return static_cast<double>(value.as<Int128>()) / static_cast<double>(power_of_ten(value.type().scale));
}

double mean_of(const Row& values) {
  long double sum = 0;
  for (const Value& value : values) sum += number_of(value);
  return static_cast<double>(sum / values.size());
}

Value simple_variance(std::string_view name, const Row& values) {
  const size_t freedom = values.size() - (name.ends_with("samp") ? 1 : 0);
  if (freedom == 0) return Value::null(TypeId::Double);
  const double mean = mean_of(values);
  double variance = 0;
  for (const Value& value : values) variance += std::pow(number_of(value) - mean, 2) / static_cast<double>(freedom);
  return Value::real(name.starts_with("stddev") ? std::sqrt(variance) : variance);
}

Value simple_percentile(const expression::AggregateCall& call, Row values) {
  std::sort(values.begin(), values.end());
  if (call.order[0].descending) std::ranges::reverse(values);
  const auto fraction = call.arguments[1]->value.as<double>();
  const auto count = static_cast<double>(values.size());
  if (call.function->name == "percentile_disc") {
    size_t taken = 1;
    while (static_cast<double>(taken) < fraction * count) ++taken;
    return values[taken - 1];
  }
  const double position = fraction * (count - 1);
  const auto below = values[static_cast<size_t>(std::floor(position))].as<double>();
  const auto above = values[static_cast<size_t>(std::ceil(position))].as<double>();
  return Value::real(below + (above - below) * (position - std::floor(position)));
}

}  // namespace

const std::vector<Type>& key_types() {
  static const std::vector<Type> types{TypeId::Boolean, TypeId::SmallInt,     TypeId::Integer,
                                       TypeId::BigInt,  TypeId::HugeInt,      TypeId::Double,
                                       TypeId::Varchar, Type::decimal(12, 2), TypeId::Date};
  return types;
}

ExprPtr new_column(Type type) {
  static expression::ColumnKey last_key = 0;
  return expression::make_column(++last_key, type, "");
}

Input::Input(std::vector<Vector> vectors, size_t rows_a_batch) : rows{std::move(vectors)}, rows_a_batch(rows_a_batch) {
  rows.rows = rows.columns[0].size();
  for (const Vector& column : rows.columns) columns.push_back(new_column(column.type()));
}

PlanPtr Input::plan() const {
  const auto batches = std::make_shared<std::vector<Batch>>();
  for (size_t first = 0; first < rows.rows; first += rows_a_batch)
    batches->push_back(rows.slice(first, std::min(rows_a_batch, rows.rows - first)));
  return planner::make_plan(planner::SourceNode{batches, "", columns});
}

Vector Input::evaluate(const ExprPtr& expr) const {
  return expression::Evaluator(expr, keys_of(columns)).evaluate(rows);
}

Table table_of(const Batch& batch) {
  Table table(batch.rows);
  for (size_t row = 0; row < batch.rows; ++row) {
    for (const Vector& column : batch.columns) table[row].push_back(column.value(row));
  }
  return table;
}

planner::PhysicalPlanPtr lowered(const planner::Plan& plan, QueryContext& context) {
  planner::PlanningContext planning{nullptr, context};
  return planner::lower(clone(plan), planning, nullptr);
}

Batch collect(const planner::Plan& plan) {
  return run(plan, false);
}

Table run_in_parallel(const planner::Plan& plan) {
  return table_of(run(plan, true));
}

std::string failure_of(const planner::Plan& plan) {
  try {
    collect(plan);
  } catch (const Error& error) {
    return std::string(error.state().code);
  }
  return "";
}

void expect_same_rows(const Table& actual, const Table& expected) {
  ASSERT_EQ(actual.size(), expected.size());
  for (size_t row = 0; row < actual.size(); ++row) {
    ASSERT_TRUE(std::ranges::equal(actual[row], expected[row], is_near))
        << "row " << row << "\n   is " << text_of(actual[row]) << "\n  not " << text_of(expected[row]);
  }
}

void expect_same_rows_in_any_order(Table actual, Table expected) {
  std::sort(actual.begin(), actual.end());
  std::sort(expected.begin(), expected.end());
  expect_same_rows(actual, expected);
}

std::vector<uint32_t> simple_order(const Input& input, const std::vector<expression::SortKey>& keys) {
  Batch values{{}, input.rows.rows};
  for (const expression::SortKey& key : keys) values.columns.push_back(input.evaluate(key.expr));
  const Table table = table_of(values);
  std::vector<uint32_t> order(table.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) {
    for (size_t key = 0; key < keys.size(); ++key) {
      const Value& x = table[a][key];
      const Value& y = table[b][key];
      if (x.is_null() != y.is_null()) return x.is_null() == keys[key].nulls_first;
      if (const int difference = x.compare(y)) return (difference < 0) != keys[key].descending;
    }
    return false;
  });
  return order;
}

expression::AggregateCall random_aggregate(Random& random, const Input& input) {
  const auto name = random.pick<std::string_view>({"count", "count", "sum", "avg", "min", "max", "bool_and", "bool_or",
                                                   "var_samp", "var_pop", "stddev_samp", "stddev_pop", "string_agg",
                                                   "percentile_cont", "percentile_disc", "approx_count_distinct"});
  const auto column_where = [&](auto accepts) {
    while (true) {
      if (const ExprPtr& column = random.pick(input.columns); accepts(column->type)) return column;
    }
  };
  const auto is_boolean = [](Type type) { return type == TypeId::Boolean; };
  const bool is_percentile = name.starts_with("percentile");
  Exprs arguments{random.pick(input.columns)};
  if (name == "count" && random.chance(0.5)) {
    arguments.clear();
  } else if (name.starts_with("bool")) {
    arguments = {column_where(is_boolean)};
  } else if (name == "string_agg") {
    arguments = {column_where([](Type type) { return type == TypeId::Varchar; }),
                 expression::make_constant(Value::text(", "))};
  } else if (name == "sum" || name == "avg" || name.starts_with("var") || name.starts_with("stddev") ||
             name == "percentile_cont") {
    arguments = {column_where([](Type type) { return type.is_numeric(); })};
  }
  if (is_percentile)
    arguments.push_back(expression::make_constant(Value::real(random.pick({0.0, 0.25, 0.5, 0.9, 1.0}))));

  expression::AggregateCall call = expression::make_aggregate(name, arguments);
  call.distinct = !arguments.empty() && !is_percentile && random.chance(0.25);
  if (random.chance(0.25)) call.filter = column_where(is_boolean);
  if (name == "string_agg" && !call.distinct && random.chance(0.5)) {
    call.order.push_back({random.pick(input.columns), random.chance(0.5), random.chance(0.5)});
  }
  if (is_percentile || !call.order.empty() || (name == "string_agg" && call.distinct)) {
    call.order.push_back({call.arguments[0], random.chance(0.5)});
  }
  return call;
}

SimpleAggregate::SimpleAggregate(const expression::AggregateCall& call, const Input& input)
    : call_(call), ranks_(input.rows.rows) {
  const ExprPtr always = expression::make_constant(Value::boolean(true));
  values_ = input.evaluate(call.arguments.empty() ? always : call.arguments[0]);
  filter_ = input.evaluate(call.filter ? call.filter : always);
  if (call.order.empty()) return;
  const std::vector<uint32_t> order = simple_order(input, call.order);
  for (size_t rank = 0; rank < order.size(); ++rank) ranks_[order[rank]] = rank;
}

Value SimpleAggregate::over(std::vector<uint32_t> rows) const {
  if (!call_.order.empty()) std::ranges::sort(rows, {}, [&](uint32_t row) { return ranks_[row]; });
  Row values;
  for (const uint32_t row : rows) {
    Value value = values_.value(row);
    if (value.is_null() || !filter_.value(row).is_true()) continue;
    if (!call_.distinct || std::ranges::find(values, value) == values.end()) values.push_back(std::move(value));
  }
  return of_values(std::move(values));
}

Value SimpleAggregate::of_values(Row values) const {
  const std::string_view name = call_.function->name;
  if (name == "count") return Value::bigint(std::ssize(values));
  if (name == "approx_count_distinct") {
    HyperLogLog sketch;
    for (const Value& value : values) {
      sketch.add(with_physical_type(value.type(), [&]<typename T>() { return hash_of(value.as<T>()); }));
    }
    return Value::of(call_.type, sketch.estimate());
  }
  if (values.empty()) return Value::null(call_.type);
  if (name == "sum") {
    if (call_.type == TypeId::Double) return Value::real(mean_of(values) * static_cast<double>(values.size()));
    Int128 sum = 0;
    for (const Value& value : values) sum += value.as<Int128>();
    return Value::of(call_.type, sum);
  }
  if (name == "avg" && call_.type.id == TypeId::Numeric) {
    Numeric sum;
    for (const Value& value : values) sum = sum + Numeric(value.as<Int128>(), value.type().scale);
    const Numeric count(std::ssize(values), 0);
    return Value::of(call_.type, sum.divided(count, sum.quotient_places(count)).encoded());
  }
  if (name == "avg") return Value::real(mean_of(values));
  if (name == "min" || name == "bool_and") return *std::min_element(values.begin(), values.end());
  if (name == "max" || name == "bool_or") return *std::max_element(values.begin(), values.end());
  if (name == "string_agg") {
    std::string text;
    for (const Value& value : values) text.append(", ").append(value.as<std::string_view>());
    return Value::text(text.substr(2));
  }
  return name.starts_with("percentile") ? simple_percentile(call_, std::move(values)) : simple_variance(name, values);
}

}  // namespace coppice::exec::testing_plans
