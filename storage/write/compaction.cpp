#include "storage/write/compaction.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "storage/journal/deletions.h"
#include "storage/journal/journal.h"
#include "storage/segments/segment_writer.h"
#include "storage/write/table_locks.h"

namespace coppice::storage {
namespace {

constexpr uint64_t large_tail_rows = block_rows;
constexpr uint64_t large_tail_bytes = 8 << 20;

/// Below this size, a segment's overhead in queries outweighs the cost of rewriting it.
constexpr uint64_t small_segment_rows = 4096;

/// Adjacent segments that will be merged into one.
struct Run {
  size_t first = 0;
  size_t count = 1;
  uint64_t rows = 0;  ///< not counting deleted rows
  uint64_t plain_bytes = 0;
  bool needs_writing = false;
};

bool has_large_tail(const Table& table) {
  uint64_t rows = 0;
  uint64_t bytes = 0;
  for (const TableSegment& segment : table.segments) {
    const NewSegment& content = body_of(segment)->content;
    if (content.file) continue;
    rows += content.rows;
    bytes += content.plain_bytes;
  }
  return rows >= large_tail_rows || bytes >= large_tail_bytes;
}

/// A segment is merged with the next only if that is at least half its size, so each row is rewritten only a few times.
bool should_merge(const Run& earlier, const Run& later) {
  const uint64_t rows = earlier.rows + later.rows;
  const uint64_t bytes = earlier.plain_bytes + later.plain_bytes;
  if (earlier.first + earlier.count != later.first || earlier.rows == 0 || rows > segment_rows) return false;
  if (bytes / rows * std::min<uint64_t>(rows, block_rows) > block_bytes_limit()) return false;
  if (earlier.needs_writing && later.needs_writing) return true;
  return later.rows > 0 && earlier.rows <= std::max(small_segment_rows, 2 * later.rows);
}

std::vector<Run> plan_runs(const Table& table, Tail tail, uint64_t horizon) {
  const bool writes_tail = tail == Tail::Always || has_large_tail(table);
  std::vector<Run> runs;
  for (size_t position = 0; position < table.segments.size(); ++position) {
    const TableSegment& segment = table.segments[position];
    const NewSegment& content = body_of(segment)->content;
    if (content.file ? content.file->is_damaged() && segment.deleted_count < content.rows : !writes_tail) continue;
    const uint64_t dropped = count_deleted_by(segment, horizon);
    Run run{position, 1, content.rows - dropped, content.plain_bytes, !content.file || 4 * dropped >= content.rows};
    for (; !runs.empty() && should_merge(runs.back(), run); runs.pop_back()) {
      const Run& earlier = runs.back();
      run = {earlier.first, earlier.count + run.count, earlier.rows + run.rows, earlier.plain_bytes + run.plain_bytes,
             true};
    }
    runs.push_back(run);
  }
  std::erase_if(runs, [](const Run& run) { return !run.needs_writing; });
  return runs;
}

NewSegment rewrite(Store& store, const Table& table, std::span<const TableSegment> sources, uint64_t horizon,
                   QueryContext& context) {
  struct Piece {
    const Segment* segment;
    size_t block;
    TrackedVector<uint32_t> rows;
  };
  SegmentWriter writer(store, table.columns.size());
  std::vector<Piece> pieces;
  size_t gathered = 0;
  const auto values_of = [&](size_t /*block*/, size_t position) {
    const Column& column = table.columns[position];
    std::vector<Vector> parts;
    parts.reserve(pieces.size());
    for (const Piece& piece : pieces)
      parts.push_back(piece.segment->column(column.id).block(piece.block, context)->gather(piece.rows));
    return concatenate(column.type, parts);
  };
  for (const TableSegment& source : sources) {
    const Bitset dropped = rows_deleted_by(source, horizon);
    for (uint32_t row = 0; row < dropped.size(); ++row) {
      if (dropped.test(row)) continue;
      if (pieces.empty() || pieces.back().segment != source.data.get() || pieces.back().block != row / block_rows) {
        pieces.push_back({source.data.get(), row / block_rows});
      }
      pieces.back().rows.push_back(row % block_rows);
      if (++gathered % block_rows != 0) continue;
      writer.add_blocks(1, values_of, context);
      pieces.clear();
    }
  }
  if (!pieces.empty()) writer.add_blocks(1, values_of, context);
  return writer.finish();
}

/// Returns false if the table has been truncated or dropped meanwhile.
bool commit_under_lock(Store& store, TableId table, const Edit& edit, QueryContext& context) {
  Journal& journal = store.journal();
  Journal::Ticket ticket;
  try {
    // The lock keeps row ids from changing while a DELETE is using them.
    const TableLocks::Guard lock(store.locks(), {table}, context);
    const Journal::Head head = journal.head();
    auto result = std::make_shared<Snapshot>(*head.snapshot);
    apply_edit(*result, edit);
    ticket = journal.submit(head, std::move(result), {&edit, 1});
  } catch (const Error& error) {
    if (error.state() != sqlstate::serialization_failure) throw;
    return false;
  }
  journal.await(ticket);
  return true;
}

bool compact_runs(Store& store, TableId id, Tail tail, uint64_t horizon, QueryContext& context) {
  TablePtr table;
  std::vector<Run> runs;
  {
    const TableLocks::Guard lock(store.locks(), {id}, context);
    table = store.journal().head().snapshot->find_table(id);
    if (!table) return false;
    runs = plan_runs(*table, tail, horizon);
    for (const Run& run : runs) {
      for (const TableSegment& source : std::span(table->segments).subspan(run.first, run.count))
        body_of(source)->sealed = true;
    }
  }
  const std::shared_ptr<Folder>& folder = store.folder();
  bool changed = false;
  for (const Run& run : runs) {
    const auto sources = std::span(table->segments).subspan(run.first, run.count);
    edit::Compact edit{.table = id, .horizon = horizon};
    for (const TableSegment& source : sources) edit.sources.push_back(source.data->id());
    if (run.rows > 0) {
      NewSegment rows = rewrite(store, *table, sources, horizon, context);
      edit.result.push_back(
          std::make_shared<const SegmentBody>(folder, folder->next_number++, std::move(rows), ids_of(table->columns)));
    }
    changed |= commit_under_lock(store, id, edit, context);
  }
  return changed;
}

bool has_deletions_to_forget(const TablePtr& table, uint64_t horizon) {
  return table && std::ranges::any_of(table->segments, [&](const TableSegment& segment) {
           return std::ranges::any_of(segment.recent_deletions,
                                      [&](const auto& deletion) { return deletion->version <= horizon; });
         });
}

}  // namespace

bool compact_table(Store& store, TableId table, Tail tail, QueryContext& context) {
  const TableLocks::Guard turn(store.locks(), {TableLocks::compaction_of(table)}, context);
  const uint64_t horizon = store.journal().horizon(table);
  // Check without a lock first, so that an idle table costs nothing and a long DELETE does not block this.
  const TablePtr seen = store.snapshot()->find_table(table);
  if (!seen) return false;
  bool changed = !plan_runs(*seen, tail, horizon).empty() && compact_runs(store, table, tail, horizon, context);
  if (has_deletions_to_forget(store.snapshot()->find_table(table), horizon)) {
    changed |= commit_under_lock(store, table, edit::ForgetDeletions{table, horizon}, context);
  }
  return changed;
}

}  // namespace coppice::storage
