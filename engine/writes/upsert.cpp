#include "engine/writes/upsert.h"

#include <algorithm>
#include <numeric>

#include "common/runtime/error.h"
#include "engine/writes/run_plan.h"
#include "engine/writes/staleness.h"
#include "expression/evaluation/evaluator.h"
#include "storage/segments/primary_key.h"

namespace coppice::engine {
namespace {

using RowList = TrackedVector<uint32_t>;

/// Proposed rows are applied in chunks of about this size.
constexpr size_t chunk_bytes = 16 << 20;

/// Returns the permutation that sorts `values`.
template <typename Values>
RowList order_of(const Values& values) {
  RowList order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](uint32_t position) { return values[position]; });
  return order;
}

std::vector<Type> types_of(const storage::Table& table) {
  std::vector<Type> types(table.columns.size());
  std::ranges::transform(table.columns, types.begin(), &storage::Column::type);
  return types;
}

/// Reads all columns of the rows with these ids, in the order of `ids`.
Batch read_rows(const storage::Table& table, const TrackedVector<int64_t>& ids, QueryContext& context) {
  const RowList order = order_of(ids);
  std::vector<Batch> parts;
  for (size_t next = 0; next < order.size();) {
    const auto id = static_cast<uint64_t>(ids[order[next]]);
    const auto& segment = *std::ranges::upper_bound(table.segments, id, {}, &storage::TableSegment::row_id_end);
    const size_t block = (id - segment.first_row_id) / storage::block_rows;
    const auto start = static_cast<int64_t>(segment.first_row_id + block * storage::block_rows);
    const int64_t end = std::min<int64_t>(start + storage::block_rows, segment.row_id_end);
    RowList rows;
    for (; next < order.size() && ids[order[next]] < end; ++next) rows.push_back(ids[order[next]] - start);
    Batch& part = parts.emplace_back(Batch{{}, rows.size()});
    for (const storage::Column& column : table.columns) {
      part.columns.push_back(segment.data->column(column.id).block(block, context)->gather(rows));
    }
  }
  return concatenate(types_of(table), parts).gather(order_of(order));
}

class Upsert {
 public:
  Upsert(storage::Transaction& transaction, const planner::Insert& statement, QueryContext& context)
      : transaction_(transaction),
        statement_(statement),
        context_(context),
        first_new_id_(static_cast<int64_t>(transaction.table(statement.table)->next_row_id)) {}

  /// Inserts or updates the proposed rows, and returns how many it wrote. After the table's columns come the results of
  /// any subqueries in ON CONFLICT.
  uint64_t apply(const Batch& with_subqueries) {
    const storage::TablePtr table = transaction_.table(statement_.table);
    Batch proposed = with_subqueries;
    proposed.columns.resize(table->columns.size());
    storage::check_not_null(table->columns, proposed);
    Batch keys{{}, proposed.rows};
    for (const storage::ColumnId column : table->primary_key) {
      keys.columns.push_back(proposed.columns[table->find_column(column) - table->columns.data()]);
    }
    const TrackedVector<int64_t> found = storage::find_by_key(*table, keys, context_);
    const RowList first_rows = storage::first_rows_with_same_key(keys);
    const bool updates = statement_.on_conflict == planner::Insert::OnConflict::DoUpdate;
    const Updates updated = updates ? updates_for(*table, with_subqueries, found) : Updates{};

    RowList chosen;  // positions in the concatenation of the proposed and the updated rows
    TrackedVector<int64_t> replaced;
    TrackedVector<uint8_t> is_written(proposed.rows);
    size_t next_update = 0;
    for (uint32_t row = 0; row < proposed.rows; ++row) {
      uint8_t& key_is_written = is_written[first_rows[row]];
      if (updates && (key_is_written != 0 || found[row] >= first_new_id_)) {
        throw Error(sqlstate::cardinality_violation,
                    "ON CONFLICT DO UPDATE cannot change the row with {} a second time",
                    storage::describe_key(*table, keys, row));
      }
      if (next_update < updated.rows.size() && updated.rows[next_update] == row) {
        chosen.push_back(proposed.rows + next_update++);
        replaced.push_back(found[row]);
        key_is_written = 1;
      } else if (found[row] == storage::no_row_id && key_is_written == 0) {
        chosen.push_back(row);
        key_is_written = 1;
      }
    }
    transaction_.delete_rows(table->id, replaced);
    const Batch all =
        replaced.empty() ? proposed : concatenate(types_of(*table), std::vector{proposed, updated.values});
    transaction_.append(table->id, all.gather(chosen));
    return chosen.size();
  }

 private:
  struct Updates {
    RowList rows;  ///< the proposed rows that update an existing one
    Batch values;  ///< the new values of the rows that they update
  };

  Updates updates_for(const storage::Table& table, const Batch& proposed, const TrackedVector<int64_t>& found) const {
    Updates updates;
    TrackedVector<int64_t> ids;
    for (uint32_t row = 0; row < proposed.rows; ++row) {
      if (found[row] == storage::no_row_id) continue;
      updates.rows.push_back(row);
      ids.push_back(found[row]);
    }
    if (ids.empty()) return updates;
    Batch pairs = read_rows(table, ids, context_);
    for (const Vector& column : proposed.columns) pairs.columns.push_back(column.gather(updates.rows));

    const planner::ConflictUpdate& update = statement_.update;
    if (update.condition) {
      RowList passed(pairs.rows);
      passed.resize(expression::Evaluator(update.condition, update.layout).select(pairs, passed.data()));
      pairs = pairs.gather(passed);
      for (uint32_t& position : passed) position = updates.rows[position];
      updates.rows = std::move(passed);
      if (pairs.rows == 0) return updates;
    }
    updates.values.rows = pairs.rows;
    for (const auto& value : update.values)
      updates.values.columns.push_back(expression::Evaluator(value, update.layout).evaluate(pairs));
    return updates;
  }

  storage::Transaction& transaction_;
  const planner::Insert& statement_;
  QueryContext& context_;
  int64_t first_new_id_;
};

}  // namespace

uint64_t run_upsert(storage::Store& store, planner::Insert& statement, planner::PlanningContext& planning) {
  storage::Transaction transaction(store, {statement.table}, planning.context);
  require_same_table(transaction, planning, statement.table);
  const std::vector<Type> types = planner::output_types(*statement.rows);
  Upsert upsert(transaction, statement, planning.context);
  uint64_t count = 0;
  std::vector<Batch> pending;
  size_t pending_bytes = 0;
  const auto settle_pending = [&] {
    if (!pending.empty()) count += upsert.apply(concatenate(types, std::exchange(pending, {})));
    pending_bytes = 0;
  };
  run_plan(std::move(statement.rows), planning, [&](const Batch& batch) {
    pending.push_back(batch);
    for (const Vector& column : batch.columns) pending_bytes += column.bytes();
    if (pending_bytes >= chunk_bytes) settle_pending();
  });
  settle_pending();
  transaction.commit();
  return count;
}

}  // namespace coppice::engine
