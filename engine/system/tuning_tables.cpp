#include "engine/system/tuning_tables.h"

#include <cmath>

#include "engine/system/row_collector.h"
#include "tuning/statement_text.h"

namespace coppice::engine {
namespace {

constexpr TypeId text = TypeId::Varchar;
constexpr TypeId number = TypeId::BigInt;
constexpr TypeId real = TypeId::Double;

/// NULL for what has not been measured or estimated.
Value rounded(double figure) {
  return figure == 0 ? Value::null(real) : Value::real(std::round(figure * 1000) / 1000);
}

}  // namespace

std::vector<Field> step_fields() {
  return {{"statement", text}, {"action", text},   {"name", text},    {"table_name", text}, {"bytes", number},
          {"before_ms", real}, {"after_ms", real}, {"seconds", real}, {"reason", text}};
}

Batch step_rows(std::span<const Tuner::Step> steps) {
  RowCollector rows(step_fields());
  for (const auto& [table, advice, action, seconds] : steps) {
    rows.add({Value::text(advice.sql), Value::text(action), Value::text(advice.name), Value::text(table),
              Value::of(number, advice.bytes), rounded(advice.before_ms), rounded(advice.after_ms), rounded(seconds),
              Value::text(advice.reason)});
  }
  return rows.finish();
}

std::vector<Field> workload_fields() {
  return {{"table_name", text},  {"shape", text},   {"runs", number},    {"weight", real},
          {"selectivity", real}, {"scan_ms", real}, {"recent_ms", real}, {"path", text}};
}

Batch workload_rows(planner::advisor::Workload& workload, const storage::Snapshot& snapshot) {
  RowCollector rows(workload_fields());
  Activity activity;
  for (const planner::advisor::TableDemand& demand : workload.demand(snapshot)) {
    for (const planner::advisor::Shape& shape : demand.shapes) {
      const std::optional<planner::Star> star = shape.latest().star_in(snapshot, activity);
      if (!star) continue;
      const planner::StarCosts costs(*star, {}, activity);
      rows.add({Value::text(star->fact->name), Value::text(planner::advisor::shape_text(*star, shape.latest())),
                Value::of(number, shape.runs), rounded(shape.weight),
                Value::real(costs.matching_rows() / std::max(costs.rows(), 1.0)), rounded(shape.scan_ms),
                rounded(shape.recent_ms), Value::text(name_of(shape.path))});
    }
  }
  return rows.finish();
}

}  // namespace coppice::engine
