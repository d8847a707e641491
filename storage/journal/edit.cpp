#include "storage/journal/edit.h"

#include <algorithm>
#include <functional>
#include <set>

#include "common/runtime/error.h"
#include "common/text/names.h"
#include "storage/encoding/block_encoding.h"
#include "storage/journal/deletions.h"
#include "storage/write/transaction.h"

namespace coppice::storage {
namespace {

[[noreturn]] void refuse_stale(std::string_view what) {
  throw Error(sqlstate::serialization_failure, "{} was dropped or changed by another statement meanwhile", what);
}

Table& unshare(TablePtr& table) {
  auto copy = std::make_shared<Table>(*table);
  table = copy;
  return *copy;
}

Table& change_table(Snapshot& snapshot, TableId id) {
  const auto found = std::ranges::find(snapshot.tables, id, &Table::id);
  if (found == snapshot.tables.end()) refuse_stale("the table");
  return unshare(*found);
}

/// Replaces each structure with what `revise` returns, or drops it if that is null. Unchanged tables are not copied.
void revise_structures(Snapshot& snapshot, const std::function<StructurePtr(const StructurePtr&)>& revise) {
  for (TablePtr& table : snapshot.tables) {
    std::vector<StructurePtr> revised;
    for (const StructurePtr& structure : table->structures) {
      if (StructurePtr kept = revise(structure)) revised.push_back(std::move(kept));
    }
    if (revised != table->structures) unshare(table).structures = std::move(revised);
  }
}

StructurePtr emptied(const Structure& structure) {
  auto copy = std::make_shared<Structure>(structure);
  copy->files.clear();
  copy->coverage = {};
  return copy;
}

/// Returns `structure` without the files that describe rows which `table` no longer has.
StructurePtr fitted(const StructurePtr& structure, const Table& table) {
  if (structure->kind == Structure::Kind::Cube) {
    return structure->coverage.version < table.truncated_version ? emptied(*structure) : structure;
  }
  std::set<SegmentId> segments;
  for (const TableSegment& segment : table.segments) segments.insert(segment.data->id());
  const auto is_gone = [&](const auto& file) { return !segments.contains(file.first); };
  if (std::ranges::none_of(structure->files, is_gone)) return structure;
  auto copy = std::make_shared<Structure>(*structure);
  std::erase_if(copy->files, is_gone);
  return copy;
}

void fit_structures(Table& table) {
  for (StructurePtr& structure : table.structures) structure = fitted(structure, table);
}

void check_name_is_free(const Snapshot& snapshot, std::string_view name, TableId owner) {
  if (const TablePtr table = snapshot.find_table(name); table && table->id != owner) {
    throw Error(sqlstate::duplicate_table, "table \"{}\" already exists", table->name);
  }
  if (const View* view = snapshot.find_view(name)) {
    throw Error(sqlstate::duplicate_table, "view \"{}\" already exists", view->name);
  }
}

/// Validates the table's changed columns, and rebinds its segments to them.
void adopt_columns(Table& table) {
  if (table.columns.empty()) throw Error(sqlstate::invalid_table_definition, "a table needs at least one column");
  if (table.columns.size() > max_table_columns) {
    throw Error(sqlstate::too_many_columns, "a table can have at most {} columns", max_table_columns);
  }
  std::set<std::string> names;
  for (const Column& column : table.columns) {
    if (!names.insert(lower_case(column.name)).second) {
      throw Error(sqlstate::duplicate_column, "table \"{}\" already has a column \"{}\"", table.name, column.name);
    }
  }
  for (TableSegment& segment : table.segments) {
    segment.data = bind_segment(body_of(segment), table.columns, segment.first_row_id).data;
  }
}

std::vector<Column>::iterator find_column(Table& table, ColumnId id) {
  const auto found = std::ranges::find(table.columns, id, &Column::id);
  if (found == table.columns.end()) refuse_stale("the column");
  return found;
}

std::vector<TableSegment>::iterator find_segment(Table& table, SegmentId id) {
  const auto found =
      std::ranges::find(table.segments, id, [](const TableSegment& segment) { return segment.data->id(); });
  if (found == table.segments.end()) refuse_stale("a segment");
  return found;
}

void apply_to(Snapshot& snapshot, const edit::CreateTable& edit) {
  check_name_is_free(snapshot, edit.name, edit.table);
  auto table = std::make_shared<Table>(Table{edit.table, edit.name, edit.columns, edit.primary_key});
  adopt_columns(*table);
  table->memo = Memo(snapshot.cache);
  snapshot.tables.push_back(std::move(table));
  ++snapshot.catalog_version;
}

void apply_to(Snapshot& snapshot, const edit::DropTable& edit) {
  std::erase_if(snapshot.tables, [&](const TablePtr& table) { return table->id == edit.table; });
  revise_structures(snapshot, [&](const StructurePtr& structure) {
    return std::ranges::count(structure->lookups, edit.table, &Lookup::table) != 0 ? nullptr : structure;
  });
  ++snapshot.catalog_version;
}

void apply_to(Snapshot& snapshot, const edit::RenameTable& edit) {
  check_name_is_free(snapshot, edit.name, edit.table);
  change_table(snapshot, edit.table).name = edit.name;
  ++snapshot.catalog_version;
}

void apply_to(Snapshot& snapshot, const edit::AddColumn& edit) {
  Table& table = change_table(snapshot, edit.table);
  if (edit.column.not_null && edit.column.default_value.is_null() && table.row_count() > 0) {
    throw Error(sqlstate::not_null_violation, "column \"{}\" is NOT NULL, so it needs a DEFAULT for the rows of \"{}\"",
                edit.column.name, table.name);
  }
  table.columns.push_back(edit.column);
  adopt_columns(table);
  ++snapshot.catalog_version;
}

std::vector<ColumnId> columns_read_by(const Structure& structure) {
  std::vector<ColumnId> columns = structure.columns;
  for (const Lookup& lookup : structure.lookups) std::ranges::copy(lookup.columns(), std::back_inserter(columns));
  return columns;
}

void apply_to(Snapshot& snapshot, const edit::DropColumn& edit) {
  Table& table = change_table(snapshot, edit.table);
  table.columns.erase(find_column(table, edit.column));
  if (std::ranges::count(table.primary_key, edit.column) != 0) table.primary_key.clear();
  adopt_columns(table);
  revise_structures(snapshot, [&](const StructurePtr& structure) {
    return std::ranges::count(columns_read_by(*structure), edit.column) != 0 ? nullptr : structure;
  });
  ++snapshot.catalog_version;
}

void apply_to(Snapshot& snapshot, const edit::RenameColumn& edit) {
  Table& table = change_table(snapshot, edit.table);
  find_column(table, edit.column)->name = edit.name;
  adopt_columns(table);
  ++snapshot.catalog_version;
}

void apply_to(Snapshot& snapshot, const edit::DropView& edit) {
  std::erase_if(snapshot.views, [&](const View& view) { return same_name(view.name, edit.name); });
  ++snapshot.catalog_version;
}

void apply_to(Snapshot& snapshot, const edit::PutView& edit) {
  apply_to(snapshot, edit::DropView{edit.view.name});
  check_name_is_free(snapshot, edit.view.name, 0);
  snapshot.views.push_back(edit.view);
}

TableSegment merge_recent(std::span<const TableSegment> sources, const std::vector<Column>& columns) {
  NewSegment content;
  for (const TableSegment& source : sources) {
    if (source.data->is_stored()) refuse_stale("a segment");
    content.rows += source.data->rows();
    content.plain_bytes += body_of(source)->content.plain_bytes;
  }
  std::vector<Vector> parts(sources.size());
  for (const Column& column : columns) {
    for (size_t i = 0; i < sources.size(); ++i) parts[i] = recent_values(*body_of(sources[i]), column);
    content.recent.push_back(copy_values(column.type, parts));
  }
  const SegmentBody& newest = *body_of(sources.back());
  auto body = std::make_shared<const SegmentBody>(newest.folder, newest.id, std::move(content), ids_of(columns));
  TableSegment merged = bind_segment(std::move(body), columns, sources.front().first_row_id);
  carry_deletions(sources, std::nullopt, merged);
  return merged;
}

void apply_to(Snapshot& snapshot, const edit::Append& edit) {
  Table& table = change_table(snapshot, edit.table);
  if (edit.merged > table.segments.size()) refuse_stale("a segment");
  table.segments.push_back(bind_segment(edit.rows, table.columns, table.next_row_id));
  table.next_row_id = table.segments.back().row_id_end;
  ++table.version;
  if (edit.merged == 0) return;
  TableSegment merged = merge_recent(std::span(table.segments).last(edit.merged + 1), table.columns);
  table.segments.resize(table.segments.size() - edit.merged);
  table.segments.back() = std::move(merged);
}

void apply_to(Snapshot& snapshot, const edit::Delete& edit) {
  Table& table = change_table(snapshot, edit.table);
  ++table.version;
  for (const auto& [id, deletion] : edit.segments) {
    TableSegment& segment = *find_segment(table, id);
    auto deleted = std::make_shared<Bitset>(segment.deleted ? *segment.deleted : Bitset(segment.data->rows()));
    for (const uint32_t row : deletion->rows) {
      if (row >= deleted->size() || deleted->test(row)) refuse_stale("a row");
      deleted->set(row);
    }
    segment.deleted = std::move(deleted);
    segment.deleted_count += deletion->rows.size();
    segment.recent_deletions.push_back(deletion);
  }
}

void apply_to(Snapshot& snapshot, const edit::Truncate& edit) {
  Table& table = change_table(snapshot, edit.table);
  table.segments.clear();
  table.truncated_version = ++table.version;
  fit_structures(table);
}

void apply_to(Snapshot& snapshot, const edit::Compact& edit) {
  Table& table = change_table(snapshot, edit.table);
  const auto first = find_segment(table, edit.sources.at(0));
  const auto end = find_segment(table, edit.sources.back()) + 1;
  if (end - first != std::ssize(edit.sources)) refuse_stale("a segment");
  if (edit.result.empty()) {
    table.segments.erase(first, end);
  } else {
    const SegmentBodyPtr& body = edit.result[0];
    TableSegment merged = bind_segment(body, table.columns, (end - 1)->row_id_end - body->content.rows);
    carry_deletions({first, end}, edit.horizon, merged);
    *first = std::move(merged);
    table.segments.erase(first + 1, end);
  }
  fit_structures(table);
}

void apply_to(Snapshot& snapshot, const edit::ForgetDeletions& edit) {
  for (TableSegment& segment : change_table(snapshot, edit.table).segments) {
    std::erase_if(segment.recent_deletions, [&](const auto& deletion) { return deletion->version <= edit.horizon; });
  }
}

void check_new_structure(const Snapshot& snapshot, const Structure& structure) {
  for (const TablePtr& table : snapshot.tables) {
    for (const StructurePtr& other : table->structures) {
      if (!same_name(other->name, structure.name)) continue;
      throw Error(sqlstate::duplicate_object, "{} \"{}\" already exists",
                  other->kind == Structure::Kind::Index ? "index" : "cube", other->name);
    }
  }
  for (const ColumnId column : columns_read_by(structure)) {
    const auto has_it = [&](const TablePtr& table) { return table->find_column(column) != nullptr; };
    if (std::ranges::none_of(snapshot.tables, has_it)) refuse_stale(fmt::format("a column of \"{}\"", structure.name));
  }
}

void apply_to(Snapshot& snapshot, const edit::PutStructure& edit) {
  Table& table = change_table(snapshot, edit.table);
  if (edit.is_new) {
    check_new_structure(snapshot, *edit.structure);
    table.structures.push_back(fitted(edit.structure, table));
    return;
  }
  const auto found = std::ranges::find(table.structures, edit.structure->id, &Structure::id);
  if (found == table.structures.end()) refuse_stale(fmt::format("\"{}\"", edit.structure->name));
  *found = fitted(edit.structure, table);
}

void apply_to(Snapshot& snapshot, const edit::DropStructure& edit) {
  bool found = false;
  revise_structures(snapshot, [&](const StructurePtr& structure) {
    found |= structure->id == edit.structure;
    return structure->id == edit.structure ? nullptr : structure;
  });
  if (!found) refuse_stale("the index or cube");
}

void apply_to(Snapshot& snapshot, const edit::InvalidateFiles& edit) {
  const auto is_named = [&](const auto& file) {
    return std::ranges::count(edit.file_numbers, file.second->number()) != 0;
  };
  revise_structures(snapshot, [&](const StructurePtr& structure) -> StructurePtr {
    if (std::ranges::none_of(structure->files, is_named)) return structure;
    if (structure->kind == Structure::Kind::Cube) return emptied(*structure);
    auto copy = std::make_shared<Structure>(*structure);
    std::erase_if(copy->files, is_named);
    return copy;
  });
}

}  // namespace

void apply_edit(Snapshot& snapshot, const Edit& edit) {
  std::visit([&](const auto& alternative) { apply_to(snapshot, alternative); }, edit);
}

}  // namespace coppice::storage
