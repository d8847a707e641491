#include "proto/http/replies.h"

#include "common/runtime/error.h"
#include "common/text/value_text.h"
#include "proto/results/json_text.h"

namespace coppice::proto {
namespace {

std::string structure_names(const storage::Table& table, storage::Structure::Kind kind) {
  std::vector<std::string> names;
  for (const auto& structure : table.structures) {
    if (structure->kind == kind) names.push_back(structure->name);
  }
  return json_strings(names);
}

std::string table_json(const storage::Table& table) {
  std::string columns;
  for (const storage::Column& column : table.columns) {
    columns += fmt::format(R"({}{{"name":{},"type":"{}","nullable":{}}})", columns.empty() ? "" : ",",
                           json_string(column.name), column.type.name(), !column.not_null);
  }
  return fmt::format(R"({{"name":{},"rows":{},"columns":[{}],"indexes":{},"cubes":{}}})", json_string(table.name),
                     table.row_count(), columns, structure_names(table, storage::Structure::Kind::Index),
                     structure_names(table, storage::Structure::Kind::Cube));
}

}  // namespace

std::string load_json(const engine::LoadResult& result) {
  const std::string skipped = result.rows_skipped == 0 ? "" : fmt::format(R"("rows_skipped":{},)", result.rows_skipped);
  return fmt::format("{{\"table\":{},\"rows_loaded\":{},{}\"notes\":{}}}\n", json_string(result.table),
                     result.rows_loaded, skipped, json_strings(result.notes));
}

engine::LoadResult load_from_json(const Json& reply) {
  const auto rows = parse_integer(reply["rows_loaded"].text);
  if (!rows) throw Error(sqlstate::protocol_violation, "the reply is not that of a Coppice server");
  engine::LoadResult result{reply["table"].text, static_cast<uint64_t>(*rows)};
  result.rows_skipped = static_cast<uint64_t>(parse_integer(reply["rows_skipped"].text).value_or(0));
  for (const Json& note : reply["notes"].items) result.notes.push_back(note.text);
  return result;
}

std::string tables_json(const storage::Snapshot& snapshot) {
  std::string tables;
  for (const auto& table : snapshot.tables) {
    tables += tables.empty() ? "\n" : ",\n";
    tables += table_json(*table);
  }
  std::vector<std::string> views;
  views.reserve(snapshot.views.size());
  for (const storage::View& view : snapshot.views) views.push_back(view.name);
  return fmt::format("{{\"tables\":[{}\n],\"views\":{}}}\n", tables, json_strings(views));
}

}  // namespace coppice::proto
