#include "storage/journal/records.h"

#include <algorithm>
#include <concepts>
#include <tuple>

#include "common/runtime/error.h"
#include "expression/tree/build.h"
#include "storage/encoding/integer_packing.h"
#include "storage/files/folder.h"

namespace coppice::storage {
namespace {

template <typename T, typename Record>
concept Is = std::same_as<std::remove_const_t<T>, Record>;

// The stored fields of each record, in order. Writing and reading share these lists, so they cannot disagree.
// clang-format off
auto fields(Is<Column> auto& r) { return std::tie(r.id, r.name, r.type, r.not_null, r.default_value); }
auto fields(Is<View> auto& r) { return std::tie(r.name, r.column_names, r.query, r.depends_on); }
auto fields(Is<Structure> auto& r) {
  return std::tie(r.id, r.name, r.kind, r.origin, r.lookups, r.dimension_versions, r.columns, r.design,
                  r.coverage.row_id_end, r.coverage.version);
}
auto fields(Is<Table> auto& r) {
  return std::tie(r.id, r.name, r.columns, r.primary_key, r.version, r.next_row_id, r.truncated_version, r.structures);
}
auto fields(Is<edit::CreateTable> auto& r) { return std::tie(r.table, r.name, r.columns, r.primary_key); }
auto fields(Is<edit::DropTable> auto& r) { return std::tie(r.table); }
auto fields(Is<edit::RenameTable> auto& r) { return std::tie(r.table, r.name); }
auto fields(Is<edit::AddColumn> auto& r) { return std::tie(r.table, r.column); }
auto fields(Is<edit::DropColumn> auto& r) { return std::tie(r.table, r.column); }
auto fields(Is<edit::RenameColumn> auto& r) { return std::tie(r.table, r.column, r.name); }
auto fields(Is<edit::PutView> auto& r) { return std::tie(r.view); }
auto fields(Is<edit::DropView> auto& r) { return std::tie(r.name); }
auto fields(Is<edit::Append> auto& r) { return std::tie(r.table, r.rows, r.merged); }
auto fields(Is<edit::SegmentDeletion> auto& r) { return std::tie(r.segment, r.deletion); }
auto fields(Is<edit::Delete> auto& r) { return std::tie(r.table, r.segments); }
auto fields(Is<edit::Truncate> auto& r) { return std::tie(r.table); }
auto fields(Is<edit::Compact> auto& r) { return std::tie(r.table, r.sources, r.result, r.horizon); }
auto fields(Is<edit::ForgetDeletions> auto& r) { return std::tie(r.table, r.horizon); }
auto fields(Is<edit::PutStructure> auto& r) { return std::tie(r.table, r.structure, r.is_new); }
auto fields(Is<edit::DropStructure> auto& r) { return std::tie(r.structure); }
auto fields(Is<edit::InvalidateFiles> auto& r) { return std::tie(r.file_numbers); }
// clang-format on

template <typename T>
concept Number = std::is_integral_v<T> || std::is_enum_v<T>;

class Encoder {
 public:
  explicit Encoder(ByteWriter& out) : out_(out) {}

  template <typename T>
  void put(const T& item) {
    if constexpr (Number<T>) {
      out_.count(static_cast<uint64_t>(item));
    } else {
      std::apply([&](const auto&... field) { (put(field), ...); }, fields(item));
    }
  }

  template <typename T>
  void put(const std::vector<T>& items) {
    put(items.size());
    for (const T& item : items) put(item);
  }

  void put(const std::string& text) { out_.text(text); }
  void put(const Type& type) { out_.type(type); }
  void put(const Value& value) { out_.value(value); }
  void put(const Lookup& lookup) { lookup.write(out_); }

  void put(const PartFilePtr& file) {
    put(file->number());
    put(file->bytes());
  }

  void put(const StructurePtr& structure) {
    put(*structure);
    put(structure->files.size());
    for (const auto& [key, file] : structure->files) {
      put(key);
      put(file);
    }
  }

  void put(const SegmentBodyPtr& body) {
    const NewSegment& content = body->content;
    put(body->id);
    put(body->columns);
    put(content.rows);
    put(content.plain_bytes);
    put(content.file != nullptr);
    if (content.file) put(content.file);
    for (const Vector& values : content.recent) out_.vector(values);
  }

  void put(const std::shared_ptr<const Deletion>& deletion) {
    put(deletion->version);
    put(deletion->rows.size());
    pack_integers<uint32_t>(deletion->rows, out_);
  }

  void put(const TableSegment& segment) {
    put(body_of(segment));
    put(segment.first_row_id);
    put(segment.deleted != nullptr);
    if (segment.deleted) pack_integers(segment.deleted->words(), out_);
    put(segment.recent_deletions);
  }

  void put(const TablePtr& table) {
    put(*table);
    put(table->segments);
  }

 private:
  ByteWriter& out_;
};

class Decoder {
 public:
  /// `before` is the snapshot that an edit applies to, and null for reading a snapshot.
  Decoder(ByteReader& in, const RecordSource& source, const Snapshot* before)
      : in_(in), folder_(source.folder), files_(source.files), format_(source.format), before_(before) {}

  template <typename T>
  T take() {
    T item{};
    get(item);
    return item;
  }

  /// Reads the Edit alternative whose index is `position`, searching from `Candidate` upwards.
  template <size_t Candidate = 0>
  Edit take_edit(uint64_t position) {
    if constexpr (Candidate == std::variant_size_v<Edit>) {
      refuse("an unknown kind of edit");
    } else {
      if (position == Candidate) return take<std::variant_alternative_t<Candidate, Edit>>();
      return take_edit<Candidate + 1>(position);
    }
  }

 private:
  [[noreturn]] static void refuse(std::string_view what) { throw Error(sqlstate::data_corrupted, "it has {}", what); }

  template <typename T>
  void get(T& item) {
    if constexpr (Number<T>) {
      item = static_cast<T>(in_.count());
    } else {
      std::apply([&](auto&... field) { (get(field), ...); }, fields(item));
    }
  }

  template <typename T>
  void get(std::vector<T>& items) {
    for (uint64_t left = in_.count(); left > 0; --left) get(items.emplace_back());
  }

  void get(std::string& text) { text = in_.text(); }
  void get(Type& type) { type = in_.type(); }
  void get(Value& value) { value = in_.value(); }

  void get(Lookup& lookup) {
    if (format_ > 1) {
      lookup = Lookup::read(in_);
      return;
    }
    const Column* probe = fact_ ? fact_->find_column(take<ColumnId>()) : nullptr;
    if (!probe) refuse("a join on an unknown column");
    const auto table = take<TableId>();
    lookup = Lookup::make(table,
                          {{expression::make_column(star_key(probe->id), probe->type, probe->name), take<ColumnId>()}});
  }

  void get(edit::PutStructure& edit) {
    get(edit.table);
    fact_ = before_->find_table(edit.table).get();
    get(edit.structure);
    get(edit.is_new);
  }

  PartFilePtr take_file(CacheKind kind) {
    const uint64_t number = in_.count();
    const uint64_t bytes = in_.count();
    PartFilePtr& file = files_[number];
    if (!file) file = std::make_shared<const PartFile>(folder_, number, kind, bytes);
    file->set_kept(true);
    return file;
  }

  void get(StructurePtr& result) {
    auto structure = std::make_shared<Structure>();
    get(*structure);
    structure->memo = Memo(cache_of(folder_));
    const CacheKind kind = structure->kind == Structure::Kind::Index ? CacheKind::Bitmap : CacheKind::CubePage;
    for (uint64_t left = in_.count(); left > 0; --left) {
      const uint64_t key = in_.count();
      structure->files[key] = take_file(kind);
    }
    result = std::move(structure);
  }

  void get(SegmentBodyPtr& body) {
    const auto id = take<SegmentId>();
    auto columns = take<std::vector<ColumnId>>();
    NewSegment content{take<uint32_t>(), take<uint64_t>()};
    if (take<bool>()) content.file = take_file(CacheKind::Block);
    if (content.rows == 0 || content.rows > (content.file ? segment_rows : block_rows)) refuse("a wrong count of rows");
    while (!content.file && content.recent.size() < columns.size()) {
      content.recent.push_back(in_.vector());
      if (content.recent.back().size() != content.rows) refuse("columns of unequal length");
    }
    body = std::make_shared<const SegmentBody>(folder_, id, std::move(content), std::move(columns));
  }

  void get(std::shared_ptr<const Deletion>& deletion) {
    const uint64_t version = in_.count();
    const uint64_t count = in_.count();
    if (count > segment_rows) refuse("too many deleted rows");
    TrackedVector<uint32_t> rows(count);
    unpack_integers<uint32_t>(in_, rows);
    deletion = std::make_shared<const Deletion>(Deletion{version, {rows.begin(), rows.end()}});
  }

  TableSegment take_segment(const std::vector<Column>& columns) {
    auto body = take<SegmentBodyPtr>();
    TableSegment segment = bind_segment(std::move(body), columns, in_.count());
    if (take<bool>()) {
      auto deleted = std::make_shared<Bitset>(segment.data->rows());
      unpack_integers(in_, deleted->mutable_words());
      deleted->clear_excess();
      segment.deleted_count = deleted->count();
      segment.deleted = std::move(deleted);
    }
    get(segment.recent_deletions);
    const auto is_deleted = [&](uint32_t row) {
      return segment.deleted && row < segment.deleted->size() && segment.deleted->test(row);
    };
    for (const auto& deletion : segment.recent_deletions) {
      if (!std::ranges::all_of(deletion->rows, is_deleted)) refuse("a deletion of a row that is not deleted");
    }
    return segment;
  }

  void get(TablePtr& result) {
    auto table = std::make_shared<Table>();
    fact_ = table.get();
    get(*table);
    table->memo = Memo(cache_of(folder_));
    for (uint64_t left = in_.count(); left > 0; --left) table->segments.push_back(take_segment(table->columns));
    result = std::move(table);
  }

  ByteReader& in_;
  const std::shared_ptr<Folder>& folder_;
  FileSet& files_;
  uint32_t format_;
  const Snapshot* before_;
  const Table* fact_ = nullptr;  // the table of the structure that is being read
};

}  // namespace

FileSet files_of(const Snapshot& snapshot) {
  FileSet files;
  for (const TablePtr& table : snapshot.tables) {
    for (const TableSegment& segment : table->segments) {
      if (const PartFilePtr& file = body_of(segment)->content.file) files.emplace(file->number(), file);
    }
    for (const StructurePtr& structure : table->structures) {
      for (const auto& [key, file] : structure->files) files.emplace(file->number(), file);
    }
  }
  return files;
}

void write_edit(const Edit& edit, ByteWriter& out) {
  out.count(edit.index());
  std::visit([&](const auto& alternative) { Encoder(out).put(alternative); }, edit);
}

void write_snapshot(const Snapshot& snapshot, ByteWriter& out) {
  Encoder encoder(out);
  encoder.put(snapshot.catalog_version);
  encoder.put(snapshot.tables);
  encoder.put(snapshot.views);
}

Edit read_edit(ByteReader& in, const RecordSource& source, const Snapshot& before) {
  return Decoder(in, source, &before).take_edit(in.count());
}

Snapshot read_snapshot(ByteReader& in, const RecordSource& source) {
  Decoder decoder(in, source, nullptr);
  return {decoder.take<uint64_t>(), decoder.take<std::vector<TablePtr>>(), decoder.take<std::vector<View>>(),
          cache_of(source.folder)};
}

}  // namespace coppice::storage
