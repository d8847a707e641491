#include "engine/system/tuning_tables.h"

#include <cmath>

#include "engine/system/row_collector.h"
#include "planner/cost/scan_cost.h"
#include "tuning/proposal.h"

namespace coppice::engine {
namespace {

constexpr TypeId real_type = TypeId::Double;

/// NULL for what has not been measured or estimated.
Value rounded(double figure) {
  return figure == 0 ? Value::null(real_type) : Value::real(std::round(figure * 1000) / 1000);
}

}  // namespace

std::vector<Field> step_fields() {
  return {{"statement", text_type},  {"action", text_type},  {"name", text_type},
          {"table_name", text_type}, {"bytes", count_type},  {"before_ms", real_type},
          {"after_ms", real_type},   {"seconds", real_type}, {"reason", text_type}};
}

Batch step_rows(std::span<const Tuner::Step> steps) {
  RowCollector rows(step_fields());
  for (const auto& [table, advice, action, seconds] : steps) {
    rows.add({Value::text(advice.sql), Value::text(action), Value::text(advice.name), Value::text(table),
              Value::of(count_type, advice.bytes), rounded(advice.before_ms), rounded(advice.after_ms),
              rounded(seconds), Value::text(advice.reason)});
  }
  return rows.finish();
}

std::vector<Field> workload_fields() {
  return {{"table_name", text_type},  {"shape", text_type},   {"runs", count_type},     {"weight", real_type},
          {"selectivity", real_type}, {"scan_ms", real_type}, {"recent_ms", real_type}, {"path", text_type}};
}

Batch workload_rows(tuning::Workload& workload, const storage::Snapshot& snapshot) {
  RowCollector rows(workload_fields());
  QueryContext context;
  for (const tuning::TableDemand& demand : workload.demand(snapshot)) {
    for (const tuning::Shape& shape : demand.shapes) {
      const std::optional<star::Star> star = shape.latest().star_in(snapshot, context);
      if (!star) continue;
      const planner::StarCosts costs(*star, {}, context);
      rows.add({Value::text(star->fact->name), Value::text(tuning::shape_text(*star, shape.latest())),
                Value::of(count_type, shape.runs), rounded(shape.weight),
                Value::real(costs.matching_rows() / std::max(costs.rows(), 1.0)), rounded(shape.scan_ms),
                rounded(shape.recent_ms), Value::text(name_of(shape.path))});
    }
  }
  return rows.finish();
}

}  // namespace coppice::engine
