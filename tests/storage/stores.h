#pragma once

#include <functional>
#include <numeric>
#include <string>
#include <vector>

#include "common/runtime/error.h"
#include "common/types/bytes.h"
#include "common/types/hash.h"
#include "storage/files/part_file.h"
#include "storage/write/structure_build.h"
#include "tests/support/tables.h"

namespace coppice::testing_support {

inline Vector bigints(const std::vector<int64_t>& values) {
  Vector result(TypeId::BigInt, values.size());
  std::ranges::copy(values, result.mutable_data<int64_t>());
  return result;
}

inline std::vector<int64_t> counting(int64_t first, size_t count) {
  std::vector<int64_t> values(count);
  std::iota(values.begin(), values.end(), first);
  return values;
}

inline std::vector<int64_t> integers_of(const Vector& values) {
  return {values.data<int64_t>(), values.data<int64_t>() + values.size()};
}

/// The code and the message of what `action` throws.
inline std::string failure_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return fmt::format("{} {}", error.state().code, error.what());
  }
  return "no error";
}

inline void commit(storage::Store& store, std::vector<storage::TableId> locks,
                   const std::function<void(storage::Transaction&)>& change) {
  QueryContext context;
  storage::Transaction transaction(store, std::move(locks), context);
  change(transaction);
  transaction.commit();
}

inline bool compact(storage::Store& store, storage::TableId table, storage::Tail tail = storage::Tail::Always) {
  QueryContext context;
  return storage::compact_table(store, table, tail, context);
}

/// A stand-in for an index, with a file for each stored segment, or for a cube, with one file.
inline storage::Structure make_structure(storage::Store& store, const storage::Table& table, std::string name,
                                         storage::Structure::Kind kind) {
  const bool is_cube = kind == storage::Structure::Kind::Cube;
  storage::Structure structure{
      .name = std::move(name), .kind = kind, .columns = {table.columns[0].id}, .design = "plan"};
  const auto add_file = [&](uint64_t key) {
    storage::PartFileWriter writer(store, is_cube ? storage::CacheKind::CubePage : storage::CacheKind::Bitmap);
    writer.add("first part");
    writer.add(std::string(100, 'x'));
    structure.files[key] = writer.finish("summary");
  };
  if (is_cube) {
    structure.coverage = table.coverage();
    add_file(1);
  }
  for (const storage::TableSegment& segment : table.segments) {
    if (!is_cube && segment.data->is_stored()) add_file(segment.data->id());
  }
  return structure;
}

inline storage::StructureId add_structure(storage::Store& store, storage::TableId table, std::string name,
                                          storage::Structure::Kind kind) {
  storage::StructureBuild build(store, table);
  return build.add(make_structure(store, build.table(), std::move(name), kind));
}

/// Everything that a user can see in a snapshot, with a hash standing for each column. It reads every structure's
/// files.
inline std::string contents_of(const storage::Snapshot& snapshot) {
  QueryContext context;
  std::string text;
  for (const storage::TablePtr& table : snapshot.tables) {
    text += fmt::format("table {} v{} rows {} key {}:", table->name, table->version, table->row_count(),
                        table->primary_key.size());
    for (const storage::Column& column : table->columns) {
      Vector values = read_column(*table, column.id);
      uint64_t hash = 0;
      if (values.nulls() == nullptr && column.type.physical() == Physical::Int64) {
        hash = hash_of(std::string_view(values.data<char>(), values.size() * sizeof(int64_t)));
      } else {
        for (size_t row = 0; row < values.size(); ++row) hash = combine_hashes(hash, values.value(row).hash());
      }
      text += fmt::format(" {} {} {} {:x}", column.name, column.type.name(), column.not_null, hash);
    }
    for (const storage::StructurePtr& structure : table->structures) {
      text += fmt::format(" [{} {}]", structure->name, structure->design);
      for (const auto& [key, file] : structure->files) {
        for (size_t part = 0; part < file->part_count(); ++part) file->read(part, context);
      }
    }
    text += '\n';
  }
  for (const storage::View& view : snapshot.views) text += fmt::format("view {} {}\n", view.name, view.query);
  return text;
}

}  // namespace coppice::testing_support
