#include "ingest/parquet/parquet_reader.h"

#include <algorithm>
#include <map>

#include "common/runtime/parallel.h"
#include "ingest/columns.h"
#include "ingest/parquet/chunk_reader.h"
#include "ingest/parquet/column_type.h"
#include "ingest/parquet/fit_column.h"
#include "ingest/text/convert.h"
#include "ingest/text/encoding.h"

namespace coppice::ingest {
namespace {

using parquet::ChunkReader;

/// A row range of one row group. All columns of all the slices of a wave are read in parallel.
struct RowGroupSlice {
  std::shared_ptr<std::vector<std::optional<ChunkReader>>> readers;
  Batch batch;
  std::vector<std::vector<parquet::BadValue>> bad;
};

class ParquetReader {
 public:
  ParquetReader(const RandomAccess& file, const ReadJob& job)
      : file_(file), job_(job), footer_(parquet::read_footer(file)) {}

  void run() {
    plan_columns();
    job_.sink.begin(columns_);
    for (std::vector<RowGroupSlice> wave; wave = next_wave(), !wave.empty();) {
      parallel_for(wave.size() * columns_.size(), [&](size_t, size_t task) {
        job_.context.check();
        read_column(wave[task / columns_.size()], task % columns_.size());
      });
      for (RowGroupSlice& slice : wave) send_to_sink(std::move(slice));
    }
  }

 private:
  void plan_columns() {
    std::vector<std::string> given;
    for (const parquet::ColumnSchema& column : footer_.columns) {
      if (!is_utf8(column.name)) parquet::throw_damaged("a column's name is not UTF-8");
      given.push_back(column.name);
    }
    if (given.empty()) throw Error(sqlstate::bad_file_format, "the Parquet file has no columns");
    const std::vector<std::string> names = usable_names(given);
    const std::vector<size_t> chosen = choose_columns(names, job_.options.columns);
    check_column_count(chosen.size());
    std::vector<std::string> in_nanoseconds;
    std::vector<std::string> times_of_day;
    for (const size_t i : chosen) {
      const parquet::ColumnSchema& column = footer_.columns[i];
      columns_.push_back({.name = names[i], .type = parquet::type_of(column)});
      sources_.emplace_back(i);
      if (column.ticks_per_second > 1'000'000) in_nanoseconds.push_back(names[i]);
      if (column.logical_type == parquet::LogicalType::Time) times_of_day.push_back(names[i]);
    }
    if (!in_nanoseconds.empty())
      job_.report.note("{}: nanoseconds are cut to microseconds", shown_columns(in_nanoseconds));
    if (!times_of_day.empty()) job_.report.note("{}: times of day are loaded as text", shown_columns(times_of_day));
    if (job_.table.empty()) return note_new_names(given, names, chosen, job_.report);
    columns_.assign(job_.table.begin(), job_.table.end());
    sources_ = match_columns(names, chosen, true, job_.table, job_.report);
  }

  /// Estimates the size of one decoded row.
  size_t row_bytes(const parquet::RowGroup& group) const {
    size_t bytes = 0;
    for (size_t i = 0; i < columns_.size(); ++i) {
      bytes += columns_[i].type.width();
      if (sources_[i])
        bytes += std::min<uint64_t>(group.chunks[footer_.columns[*sources_[i]].leaf].uncompressed_bytes / group.rows,
                                    1 << 30);
    }
    return bytes;
  }

  std::vector<RowGroupSlice> next_wave() {
    constexpr size_t most_slices = 64;
    std::vector<RowGroupSlice> wave;
    size_t budget = std::min(worker_count() * (12 << 20), memory_budget() / 16);
    while (group_ < footer_.row_groups.size() && wave.size() < most_slices) {
      const parquet::RowGroup& group = footer_.row_groups[group_];
      const size_t bytes = row_bytes(group);
      const uint64_t rows_left = group.rows - rows_taken_;
      if (!wave.empty() && rows_left > budget / bytes) break;
      const size_t rows = std::clamp<uint64_t>(budget / bytes, 1, rows_left);
      if (rows_taken_ == 0) open_row_group(group);
      wave.push_back(
          {readers_, {std::vector<Vector>(columns_.size()), rows}, decltype(RowGroupSlice::bad)(columns_.size())});
      budget -= std::min(budget, rows * bytes);
      rows_taken_ += rows;
      if (rows < rows_left) break;
      ++group_;
      rows_taken_ = 0;
    }
    return wave;
  }

  void open_row_group(const parquet::RowGroup& group) {
    readers_ = std::make_shared<std::vector<std::optional<ChunkReader>>>(columns_.size());
    for (size_t i = 0; i < columns_.size(); ++i) {
      if (!sources_[i]) continue;
      const parquet::ColumnSchema& column = footer_.columns[*sources_[i]];
      (*readers_)[i].emplace(file_, column, group.chunks[column.leaf], group.rows);
    }
  }

  void read_column(RowGroupSlice& slice, size_t column) const {
    std::optional<ChunkReader>& reader = (*slice.readers)[column];
    Vector& values = slice.batch.columns[column];
    if (!reader) {
      values = default_values(columns_[column], slice.batch.rows);
      return;
    }
    try {
      values = reader->read(slice.batch.rows);
    } catch (const Error& error) {
      throw Error(error.state(), "column {}: {}", shown(columns_[column].name), error.what());
    }
    values = parquet::fit_column(values, reader->may_have_invalid_values(), columns_[column], slice.bad[column]);
  }

  void send_to_sink(RowGroupSlice slice) {
    std::map<size_t, std::pair<size_t, const parquet::BadValue*>> bad_rows;
    for (size_t column = 0; column < columns_.size(); ++column) {
      for (const parquet::BadValue& bad : slice.bad[column]) bad_rows.try_emplace(bad.row, column, &bad);
    }
    for (const auto& entry : bad_rows) {
      job_.report.reject_row([&] {
        const auto [column, bad] = entry.second;
        return Error(bad->state, "row {}, column {}: {}", rows_done_ + bad->row + 1, shown(columns_[column].name),
                     bad->message);
      });
    }
    rows_done_ += slice.batch.rows;
    if (bad_rows.empty()) return job_.sink.append(slice.batch);
    std::vector<uint32_t> kept;
    for (uint32_t row = 0; row < slice.batch.rows; ++row) {
      if (!bad_rows.contains(row)) kept.push_back(row);
    }
    if (!kept.empty()) job_.sink.append(slice.batch.gather(kept));
  }

  const RandomAccess& file_;
  const ReadJob& job_;
  const parquet::Footer footer_;
  std::vector<storage::Column> columns_;
  std::vector<std::optional<size_t>> sources_;  ///< positions in the footer's columns
  size_t group_ = 0;
  uint64_t rows_taken_ = 0;  ///< the rows already read from the current row group
  uint64_t rows_done_ = 0;
  decltype(RowGroupSlice::readers) readers_;
};

}  // namespace

void read_parquet(const RandomAccess& file, const ReadJob& job) {
  ParquetReader(file, job).run();
}

}  // namespace coppice::ingest
