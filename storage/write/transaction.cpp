#include "storage/write/transaction.h"

#include <algorithm>
#include <optional>

#include "common/runtime/error.h"
#include "storage/journal/journal.h"
#include "storage/segments/primary_key.h"
#include "storage/segments/segment_writer.h"
#include "storage/write/table_locks.h"

namespace coppice::storage {
namespace {

/// Copying this few rows costs an insert less than an extra segment would cost each query.
constexpr uint32_t always_merged_rows = 256;
constexpr uint64_t most_merged_bytes = 4 << 20;

/// Returns how many of the table's last in-memory segments to merge with `rows`. Each segment ends up more than twice
/// the size of the next, so there are few of them and each row is copied only a few times.
uint32_t segments_to_merge(const Table& table, const NewSegment& rows) {
  uint32_t count = 0;
  uint64_t merged_rows = rows.rows;
  uint64_t merged_bytes = rows.plain_bytes;
  uint64_t first_row_id = table.next_row_id;
  for (auto segment = table.segments.rbegin(); segment != table.segments.rend() && !rows.file; ++segment, ++count) {
    const SegmentBody& body = *body_of(*segment);
    if (body.content.file || body.sealed || segment->row_id_end != first_row_id) break;
    if (body.content.rows > std::max<uint64_t>(always_merged_rows, 2 * merged_rows)) break;
    merged_rows += body.content.rows;
    merged_bytes += body.content.plain_bytes;
    first_row_id = segment->first_row_id;
    if (merged_rows > block_rows || merged_bytes > most_merged_bytes) break;
  }
  return count;
}

uint64_t recent_bytes(const Table& table) {
  uint64_t bytes = 0;
  for (const TableSegment& segment : table.segments) {
    if (const NewSegment& content = body_of(segment)->content; !content.file) bytes += content.plain_bytes;
  }
  return bytes;
}

NewSegment write_to_file(Store& store, const NewSegment& rows, QueryContext& context) {
  SegmentWriter writer(store, rows.recent.size());
  writer.add_blocks(1, [&](size_t /*block*/, size_t column) { return rows.recent[column]; }, context);
  return writer.finish();
}

/// Checks a column that was not NOT NULL yet when the appender was created.
void check_no_nulls(const Table& table, const Column& column) {
  for (const ZoneMap& zone : table.segments.back().data->column(column.id).zones()) {
    if (zone.null_count > 0) check_not_null({column}, {{Vector::constant(Value::null(column.type), 1)}, 1});
  }
}

}  // namespace

struct Transaction::State {
  State(Store& target, std::vector<TableId> ids, QueryContext& work)
      : store(target), context(work), locked(std::move(ids)) {
    locks.emplace(store.locks(), std::vector<TableLocks::Key>(locked.begin(), locked.end()), context);
    base = store.journal().head();
    snapshot = base.snapshot;
  }

  void apply(TableId lock, Edit edit) {
    if (!locks || std::ranges::count(locked, lock) == 0) throw Bug("a transaction changes what it has not locked");
    auto next = std::make_shared<Snapshot>(*snapshot);
    apply_edit(*next, edit);
    snapshot = std::move(next);
    edits.push_back(std::move(edit));
  }

  Column identified(Column column) const {
    column.id = store.folder()->next_id++;
    if (column.default_value.is_null()) column.default_value = Value::null(column.type);
    return column;
  }

  Store& store;
  QueryContext& context;
  std::vector<TableId> locked;
  std::optional<TableLocks::Guard> locks;
  Journal::Head base;
  SnapshotPtr snapshot;
  std::vector<Edit> edits;
};

Transaction::Transaction(Store& store, std::vector<TableId> locks, QueryContext& context)
    : state_(std::make_unique<State>(store, std::move(locks), context)) {}

Transaction::~Transaction() = default;

const SnapshotPtr& Transaction::snapshot() const {
  return state_->snapshot;
}

TablePtr Transaction::table(TableId id) const {
  TablePtr found = state_->snapshot->find_table(id);
  if (!found) throw Error(sqlstate::undefined_table, "the table has been dropped");
  return found;
}

TableId Transaction::create_table(TableDefinition definition) {
  const TableId id = state_->store.folder()->next_id++;
  edit::CreateTable edit{id, std::move(definition.name)};
  for (Column& column : definition.columns) edit.columns.push_back(state_->identified(std::move(column)));
  for (const size_t position : definition.primary_key) {
    edit.columns.at(position).not_null = true;
    edit.primary_key.push_back(edit.columns[position].id);
  }
  state_->apply(catalog_lock, std::move(edit));
  state_->locked.push_back(id);
  return id;
}

void Transaction::drop_table(TableId id) {
  state_->apply(id, edit::DropTable{table(id)->id});
}

void Transaction::rename_table(TableId id, std::string name) {
  state_->apply(id, edit::RenameTable{table(id)->id, std::move(name)});
}

void Transaction::add_column(TableId id, Column column) {
  state_->apply(id, edit::AddColumn{table(id)->id, state_->identified(std::move(column))});
}

void Transaction::drop_column(TableId id, ColumnId column) {
  state_->apply(id, edit::DropColumn{table(id)->id, column});
}

void Transaction::rename_column(TableId id, ColumnId column, std::string name) {
  state_->apply(id, edit::RenameColumn{table(id)->id, column, std::move(name)});
}

void Transaction::put_view(View view) {
  state_->apply(catalog_lock, edit::PutView{std::move(view)});
}

void Transaction::drop_view(std::string name) {
  state_->apply(catalog_lock, edit::DropView{std::move(name)});
}

void Transaction::append(TableId id, Appender& rows) {
  const TablePtr before = table(id);
  const bool is_new = state_->base.snapshot->find_table(id) == nullptr;
  const auto matches = [&](const Column& made_for, const Column& column) {
    return made_for.type == column.type && (is_new || made_for.id == 0 || made_for.id == column.id);
  };
  if (!std::ranges::equal(rows.columns(), before->columns, matches)) {
    throw Error(sqlstate::serialization_failure, "the columns of \"{}\" were changed during the write", before->name);
  }
  const std::shared_ptr<Folder>& folder = state_->store.folder();
  for (NewSegment segment : rows.finish()) {
    // If compaction has fallen behind, the writer writes its own file, so that memory stays bounded.
    if (!segment.file && recent_bytes(*before) > block_bytes_limit()) {
      segment = write_to_file(state_->store, segment, state_->context);
    }
    const uint32_t merged = segments_to_merge(*table(id), segment);
    auto body =
        std::make_shared<const SegmentBody>(folder, folder->next_number++, std::move(segment), ids_of(before->columns));
    state_->apply(id, edit::Append{id, std::move(body), merged});
    for (size_t position = 0; position < before->columns.size(); ++position) {
      const Column& column = before->columns[position];
      if (column.not_null && !rows.columns()[position].not_null) check_no_nulls(*table(id), column);
    }
  }
  if (!before->primary_key.empty()) check_keys_from(*table(id), before->next_row_id, state_->context);
}

void Transaction::append(TableId id, const Batch& rows) {
  Appender appender(state_->store, table(id)->columns, state_->context);
  appender.append(rows);
  append(id, appender);
}

uint64_t Transaction::delete_rows(TableId id, std::span<const int64_t> row_ids) {
  TrackedVector<int64_t> sorted;
  if (!std::ranges::is_sorted(row_ids)) {
    sorted.assign(row_ids.begin(), row_ids.end());
    std::ranges::sort(sorted);
    row_ids = sorted;
  }
  const TablePtr before = table(id);
  edit::Delete edit{id};
  uint64_t count = 0;
  for (const TableSegment& segment : before->segments) {
    const auto first = std::ranges::lower_bound(row_ids, static_cast<int64_t>(segment.first_row_id));
    const auto end = std::ranges::lower_bound(row_ids, static_cast<int64_t>(segment.row_id_end));
    Deletion deletion{before->version + 1};
    deletion.rows.reserve(end - first);
    for (const int64_t row_id : std::span(first, end)) {
      const auto row = static_cast<uint32_t>(row_id - segment.first_row_id);
      const bool is_repeat = !deletion.rows.empty() && deletion.rows.back() == row;
      if (!is_repeat && !(segment.deleted && segment.deleted->test(row))) deletion.rows.push_back(row);
    }
    if (deletion.rows.empty()) continue;
    count += deletion.rows.size();
    edit.segments.push_back({segment.data->id(), std::make_shared<const Deletion>(std::move(deletion))});
  }
  if (count > 0) state_->apply(id, std::move(edit));
  return count;
}

void Transaction::truncate(TableId id) {
  if (!table(id)->segments.empty()) state_->apply(id, edit::Truncate{id});
}

void Transaction::commit() {
  Journal& journal = state_->store.journal();
  const Journal::Ticket ticket = journal.submit(state_->base, state_->snapshot, state_->edits);
  state_->locks.reset();
  journal.await(ticket);
}

}  // namespace coppice::storage
