#include "engine/system/system_tables.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "common/text/value_text.h"
#include "engine/database_state.h"
#include "engine/structures/cubes.h"
#include "engine/structures/indexes.h"
#include "engine/system/pg_catalog.h"
#include "engine/system/row_collector.h"
#include "engine/system/tuning_tables.h"

namespace coppice::engine {
namespace {

Value count(uint64_t value) {
  return Value::bigint(static_cast<int64_t>(value));
}

Value default_of(const storage::Column& column) {
  return column.default_value.is_null() ? Value::null(text_type) : text(to_sql(column.default_value));
}

void add_tables(const SystemView& view, RowCollector& rows) {
  for (const auto& table : view.snapshot.tables) {
    uint64_t bytes = 0;
    uint64_t deleted = 0;
    for (const storage::TableSegment& segment : table->segments) {
      bytes += segment.data->stored_bytes();
      deleted += segment.deleted_count;
    }
    const size_t cubes = std::ranges::count_if(
        table->structures, [](const auto& structure) { return structure->kind == storage::Structure::Kind::Cube; });
    rows.add({text(table->name), count(table->row_count()), count(table->columns.size()), count(bytes),
              count(table->segments.size()), count(deleted), count(table->structures.size() - cubes), count(cubes)});
  }
}

void add_views(const SystemView& view, RowCollector& rows) {
  for (const storage::View& stored : view.snapshot.views) rows.add({text(stored.name), text(stored.query)});
}

void add_columns(const SystemView& view, RowCollector& rows) {
  for (const auto& table : view.snapshot.tables) {
    size_t position = 0;
    for (const storage::Column& column : table->columns) {
      rows.add({text(table->name), text(column.name), count(++position), text(column.type.name()),
                Value::boolean(!column.not_null), Value::boolean(std::ranges::count(table->primary_key, column.id) > 0),
                default_of(column)});
    }
  }
}

void add_queries(const SystemView& view, RowCollector& rows) {
  for (const QueryStatus& query : view.database.queries.list(view.privilege)) {
    rows.add({text(query.id), text(query.waiting ? "waiting" : "running"), Value::real(query.elapsed_ms),
              count(query.progress.rows_scanned), count(query.progress.rows_loaded), count(query.bytes_read),
              text(query.sql), count(query.memory_bytes)});
  }
}

void add_caches(const SystemView& view, RowCollector& rows) {
  for (const storage::CacheStatistics& cache : view.database.status().caches) {
    rows.add({text(cache.kind), count(cache.entries), count(cache.bytes), count(cache.pinned_bytes), count(cache.hits),
              count(cache.misses), count(cache.evictions), Value::null(text_type), Value::null(text_type)});
  }
  // A cut's bitmaps are counted among the bitmaps above, so only what is special to it is filled in.
  const Value none = Value::null(count_type);
  for (const PinnedCut& cut : pinned_cuts(view.snapshot)) {
    rows.add({text("pinned cut"), count(cut.bitmaps), none, count(cut.bytes), none, none, none, text(cut.index),
              text(cut.description)});
  }
}

void add_indexes(const SystemView& view, RowCollector& rows) {
  for (const std::vector<Value>& row : index_rows(view.snapshot)) rows.add(row);
}

void add_standard_tables(const SystemView& view, RowCollector& rows) {
  const auto add = [&](std::string_view name, std::string_view type) {
    rows.add({text("coppice"), text("public"), text(name), text(type)});
  };
  for (const auto& table : view.snapshot.tables) add(table->name, "BASE TABLE");
  for (const storage::View& stored : view.snapshot.views) add(stored.name, "VIEW");
}

/// A view stores only its text, so its columns come from binding it.
std::vector<storage::Column> columns_of(const storage::View& stored, const SystemView& view) {
  const std::string sql = fmt::format("SELECT * FROM {}", quote_name(stored.name));
  const planner::BoundStatement bound = view.database.plans.bind({sql}, {}, view.snapshot);
  std::vector<storage::Column> columns;
  for (const Field& field : std::get<planner::Query>(bound).fields) columns.push_back({0, field.name, field.type});
  return columns;
}

void add_standard_columns(const SystemView& view, RowCollector& rows) {
  const auto add = [&](std::string_view table, std::span<const storage::Column> columns) {
    size_t position = 0;
    for (const storage::Column& column : columns) {
      const auto if_decimal = [&](int n) {
        return column.type.id == TypeId::Decimal ? count(n) : Value::null(count_type);
      };
      rows.add({text("coppice"), text("public"), text(table), text(column.name), count(++position), default_of(column),
                text(column.not_null ? "NO" : "YES"), text(column.type.name()), if_decimal(column.type.precision),
                if_decimal(column.type.scale)});
    }
  };
  for (const auto& table : view.snapshot.tables) add(table->name, table->columns);
  for (const storage::View& stored : view.snapshot.views) add(stored.name, columns_of(stored, view));
}

struct Definition {
  planner::SystemTable table;
  std::function<Batch(const SystemView&)> rows;
};

Definition collected(std::string name, const std::vector<Field>& fields,
                     void (*add)(const SystemView&, RowCollector&)) {
  return {{std::move(name), fields}, [fields, add](const SystemView& view) {
            RowCollector rows(fields);
            add(view, rows);
            return rows.finish();
          }};
}

Field text_field(const char* name) {
  return {name, text_type};
}

Field count_field(const char* name) {
  return {name, count_type};
}

const std::vector<Definition>& definitions() {
  static const std::vector<Definition> all{
      collected("system.tables",
                {text_field("name"), count_field("rows"), count_field("columns"), count_field("bytes"),
                 count_field("segments"), count_field("deleted_rows"), count_field("indexes"), count_field("cubes")},
                add_tables),
      collected("system.views", {text_field("name"), text_field("definition")}, add_views),
      collected("system.columns",
                {text_field("table_name"),
                 text_field("name"),
                 count_field("position"),
                 text_field("type"),
                 {"nullable", TypeId::Boolean},
                 {"primary_key", TypeId::Boolean},
                 text_field("default_value")},
                add_columns),
      collected("system.indexes", index_fields(), add_indexes),
      {{"system.cubes", cube_fields()}, [](const SystemView& view) { return cube_rows(view.snapshot); }},
      {{"system.workload", workload_fields()},
       [](const SystemView& view) { return workload_rows(view.database.workload, view.snapshot); }},
      {{"system.tuning", step_fields()},
       [](const SystemView& view) { return step_rows(view.database.tuner->history()); }},
      collected("system.queries",
                {text_field("id"),
                 text_field("state"),
                 {"elapsed_ms", TypeId::Double},
                 count_field("rows_scanned"),
                 count_field("rows_loaded"),
                 count_field("bytes_read"),
                 text_field("sql"),
                 count_field("memory_bytes")},
                add_queries),
      collected("system.cache",
                {text_field("kind"), count_field("entries"), count_field("bytes"), count_field("pinned_bytes"),
                 count_field("hits"), count_field("misses"), count_field("evictions"), text_field("index_name"),
                 text_field("detail")},
                add_caches),
      collected(
          "information_schema.tables",
          {text_field("table_catalog"), text_field("table_schema"), text_field("table_name"), text_field("table_type")},
          add_standard_tables),
      collected(
          "information_schema.columns",
          {text_field("table_catalog"), text_field("table_schema"), text_field("table_name"), text_field("column_name"),
           count_field("ordinal_position"), text_field("column_default"), text_field("is_nullable"),
           text_field("data_type"), count_field("numeric_precision"), count_field("numeric_scale")},
          add_standard_columns),
  };
  return all;
}

}  // namespace

std::vector<planner::SystemTable> system_table_list() {
  std::vector<planner::SystemTable> tables;
  tables.reserve(definitions().size() + pg_catalog_tables().size());
  for (const Definition& definition : definitions()) tables.push_back(definition.table);
  for (const CatalogTable& listed : pg_catalog_tables()) tables.push_back(listed.table);
  return tables;
}

void fill_system_tables(planner::Plan& plan, const SystemView& view) {
  for (const planner::PlanPtr& input : plan.inputs) fill_system_tables(*input, view);
  auto* node = plan.as<planner::SourceNode>();
  if (node == nullptr || node->batches) return;
  for (const Definition& definition : definitions()) {
    if (definition.table.name != node->system_table) continue;
    node->batches = std::make_shared<std::vector<Batch>>(1, definition.rows(view));
  }
  for (const CatalogTable& listed : pg_catalog_tables()) {
    if (listed.table.name != node->system_table) continue;
    Batch rows = listed.rows(view.snapshot, [&](const storage::View& stored) { return columns_of(stored, view); });
    node->batches = std::make_shared<std::vector<Batch>>(1, std::move(rows));
  }
}

}  // namespace coppice::engine
