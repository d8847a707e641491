#include "engine/writes/load.h"

#include <algorithm>
#include <optional>

#include "common/text/names.h"
#include "ingest/columns.h"
#include "ingest/read.h"
#include "ingest/text/convert.h"
#include "storage/write/transaction.h"

namespace coppice::engine {
namespace {

class CountedStream final : public ingest::ByteStream {
 public:
  CountedStream(ingest::ByteStream& source, LoadProgress* progress) : source_(source), progress_(progress) {}

  size_t read(char* buffer, size_t capacity) override {
    const size_t count = source_.read(buffer, capacity);
    if (progress_ != nullptr) progress_->bytes += count;
    return count;
  }

 private:
  ingest::ByteStream& source_;
  LoadProgress* progress_;
};

/// Collects a file's rows for a table, and commits them.
class TableSink final : public ingest::RowSink {
 public:
  TableSink(storage::Store& store, const LoadRequest& request, QueryContext& context)
      : store_(store), request_(request), context_(context) {
    const storage::SnapshotPtr snapshot = store.snapshot();
    if (snapshot->find_view(request.table)) {
      throw Error(sqlstate::wrong_object_type, "{} is a view, and rows are loaded into tables",
                  ingest::shown(request.table));
    }
    const storage::TablePtr table = snapshot->find_table(request.table);
    if (!table) {
      if (request.create_missing_table && request.table_columns.empty()) return;
      throw Error(sqlstate::undefined_table, "no table {}", ingest::shown(request.table));
    }
    // Copy the definition instead of holding the table, so that a long load does not keep the table's old files alive.
    existing_ = {table->id, table->name, table->columns};
    const std::vector<std::string> names = ingest::names_of(table->columns);
    filled_ = ingest::choose_columns(names, request.table_columns);
    for (const size_t position : filled_) wanted_.push_back(table->columns[position]);
  }

  /// Empty if the table is new.
  std::span<const storage::Column> wanted_columns() const { return wanted_; }

  void begin(const std::vector<storage::Column>& columns) override {
    appender_.emplace(store_, existing_ ? existing_->columns : columns, context_);
  }

  void append(const Batch& rows) override {
    appender_->append(request_.table_columns.empty() ? rows : with_defaults(rows));
    if (request_.progress != nullptr) request_.progress->rows += rows.rows;
  }

  LoadResult commit() {
    appender_->finish();
    LoadResult result{.table = request_.table, .rows_loaded = appender_->rows()};
    if (!existing_ && create_table()) {
      result.created_table = true;
      return result;
    }
    storage::Transaction transaction(store_, {existing_->id}, context_);
    transaction.append(existing_->id, *appender_);
    transaction.commit();
    result.table = existing_->name;
    return result;
  }

 private:
  struct Existing {
    storage::TableId id;
    std::string name;
    std::vector<storage::Column> columns;
  };

  /// Returns false if a concurrent load has created the same table, in which case the rows can be appended to that.
  bool create_table() {
    storage::Transaction transaction(store_, {storage::catalog_lock}, context_);
    const storage::TablePtr concurrent = transaction.snapshot()->find_table(request_.table);
    const auto is_same = [](const storage::Column& a, const storage::Column& b) {
      return a.type == b.type && a.not_null == b.not_null && same_name(a.name, b.name);
    };
    if (concurrent && std::ranges::equal(concurrent->columns, appender_->columns(), is_same)) {
      existing_ = {concurrent->id, concurrent->name, concurrent->columns};
      return false;
    }
    transaction.append(transaction.create_table({.name = request_.table, .columns = appender_->columns()}), *appender_);
    transaction.commit();
    return true;
  }

  Batch with_defaults(const Batch& rows) const {
    Batch whole{.rows = rows.rows};
    for (size_t position = 0; position < existing_->columns.size(); ++position) {
      const size_t source = std::ranges::find(filled_, position) - filled_.begin();
      whole.columns.push_back(source < filled_.size()
                                  ? rows.columns[source]
                                  : ingest::default_values(existing_->columns[position], rows.rows));
    }
    return whole;
  }

  storage::Store& store_;
  const LoadRequest& request_;
  QueryContext& context_;
  std::optional<Existing> existing_;
  std::vector<size_t> filled_;  ///< the position in the table of each column of wanted_
  std::vector<storage::Column> wanted_;
  std::optional<storage::Appender> appender_;
};

LoadResult load(storage::Store& store, const LoadRequest& request, ingest::ByteStream& bytes,
                const ingest::RandomAccess* whole, QueryContext& context) {
  TableSink sink(store, request, context);
  ingest::Report report(request.options.skip_bad_rows);
  CountedStream counted(bytes, request.progress);
  ingest::read_rows(counted, whole, {request.options, sink.wanted_columns(), sink, report, context});
  LoadResult result = sink.commit();
  result.rows_skipped = report.rows_skipped();
  result.notes = report.notes();
  return result;
}

}  // namespace

LoadResult load_stream(storage::Store& store, const LoadRequest& request, ingest::ByteStream& bytes,
                       QueryContext& context) {
  return load(store, request, bytes, nullptr, context);
}

LoadResult load_file(storage::Store& store, const LoadRequest& request, const std::string& path,
                     QueryContext& context) {
  ingest::InputFile file = ingest::InputFile::open(path);
  return load(store, request, file, file.is_regular() ? &file : nullptr, context);
}

LoadResult load_confined_file(storage::Store& store, const LoadRequest& request, const std::string& import_directory,
                              const std::string& path, QueryContext& context) {
  ingest::InputFile file = ingest::InputFile::open_inside(import_directory, path);
  return load(store, request, file, &file, context);
}

}  // namespace coppice::engine
