#include "engine/writes/insert_rows.h"

#include <algorithm>
#include <numeric>

#include "storage/write/transaction.h"

namespace coppice::engine {
namespace {

std::vector<size_t> positions_of(const storage::Table& table, std::span<const std::string> names) {
  std::vector<size_t> positions(names.empty() ? table.columns.size() : 0);
  std::iota(positions.begin(), positions.end(), 0);
  for (const std::string& name : names) {
    const storage::Column* column = table.find_column(name);
    if (column == nullptr) throw Error(sqlstate::undefined_column, "no column \"{}\" in {}", name, table.name);
    const size_t position = column - table.columns.data();
    if (std::ranges::count(positions, position) > 0) {
      throw Error(sqlstate::duplicate_column, "column \"{}\" is listed twice", name);
    }
    positions.push_back(position);
  }
  return positions;
}

}  // namespace

void insert_rows(storage::Store& store, const std::string& table, std::span<const std::string> columns,
                 const RowProducer& produce, LoadProgress& progress, QueryContext& context) {
  storage::TablePtr target = store.snapshot()->find_table(table);
  if (!target) throw Error(sqlstate::undefined_table, "no table \"{}\"", table);
  const storage::TableId id = target->id;
  const std::vector<size_t> positions = positions_of(*target, columns);
  storage::Appender rows(store, std::exchange(target, nullptr)->columns, context);
  std::vector<Field> fields;
  fields.reserve(positions.size());
  for (const size_t position : positions)
    fields.push_back({rows.columns()[position].name, rows.columns()[position].type});

  produce(fields, [&](const Batch& given) {
    context.check();
    Batch whole{std::vector<Vector>(rows.columns().size()), given.rows};
    for (size_t i = 0; i < positions.size(); ++i) whole.columns[positions[i]] = given.columns[i];
    for (size_t i = 0; i < whole.columns.size(); ++i) {
      const storage::Column& column = rows.columns()[i];
      if (whole.columns[i].size() == given.rows) continue;
      whole.columns[i] = Vector::constant(
          column.default_value.is_null() ? Value::null(column.type) : column.default_value, given.rows);
    }
    rows.append(whole);
    progress.rows += given.rows;
  });
  rows.finish();
  storage::Transaction transaction(store, {id}, context);
  transaction.append(id, rows);
  transaction.commit();
}

}  // namespace coppice::engine
