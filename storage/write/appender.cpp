#include "storage/write/appender.h"

#include <algorithm>
#include <cstring>

#include "common/runtime/error.h"
#include "storage/encoding/block_encoding.h"
#include "storage/segments/segment_writer.h"

namespace coppice::storage {
namespace {

/// Up to this size, writing rows to the log is cheaper than giving them a file, which needs two more syncs.
constexpr size_t most_logged_bytes = 1 << 20;

/// Returns the slices that hold `count` rows of one column, starting at row `first` of all the batches together.
std::vector<Vector> slices_of(const std::vector<Batch>& batches, size_t column, size_t first, size_t count) {
  std::vector<Vector> slices;
  for (auto batch = batches.begin(); count > 0; ++batch) {
    const size_t skipped = std::min(first, batch->rows);
    const size_t taken = std::min(count, batch->rows - skipped);
    if (taken > 0) slices.push_back(batch->columns[column].slice(skipped, taken));
    first -= skipped;
    count -= taken;
  }
  return slices;
}

size_t bytes_of(const Batch& batch) {
  size_t bytes = 0;
  for (const Vector& column : batch.columns) bytes += column.bytes();
  return bytes;
}

}  // namespace

void check_not_null(const std::vector<Column>& columns, const Batch& rows) {
  for (size_t position = 0; position < columns.size(); ++position) {
    const uint8_t* nulls = rows.columns[position].nulls();
    if (!columns[position].not_null || nulls == nullptr || std::memchr(nulls, 1, rows.rows) == nullptr) continue;
    throw Error(sqlstate::not_null_violation, "column \"{}\" is NOT NULL, but a row has NULL in it",
                columns[position].name);
  }
}

Appender::Appender(Store& store, std::vector<Column> columns, QueryContext& context)
    : store_(store), context_(context), columns_(std::move(columns)) {}

Appender::~Appender() = default;

void Appender::append(const Batch& batch) {
  if (batch.rows == 0) return;
  const auto fits = [](const Vector& values, const Column& column) {
    return values.type().physical() == column.type.physical();
  };
  if (columns_.empty() || !std::ranges::equal(batch.columns, columns_, fits))
    throw Bug("appended rows have the wrong columns");
  check_not_null(columns_, batch);
  pending_.push_back(batch);
  pending_rows_ += batch.rows;
  rows_ += batch.rows;
  if (pending_rows_ < block_rows) {
    pending_bytes_ += bytes_of(batch);
  } else {
    write_pending(pending_rows_ - pending_rows_ % block_rows);
  }
  if (pending_bytes_ > block_bytes_limit()) {
    write_pending(pending_rows_);
    end_segment();
  }
}

const std::vector<NewSegment>& Appender::finish() {
  if (pending_rows_ > 0 && pending_rows_ == rows_ && pending_bytes_ <= most_logged_bytes) {
    NewSegment segment{static_cast<uint32_t>(pending_rows_), pending_bytes_};
    for (size_t column = 0; column < columns_.size(); ++column) {
      segment.recent.push_back(copy_values(columns_[column].type, slices_of(pending_, column, 0, pending_rows_)));
    }
    segments_.push_back(std::move(segment));
    pending_.clear();
    pending_rows_ = pending_bytes_ = 0;
  }
  write_pending(pending_rows_);
  end_segment();
  return segments_;
}

void Appender::write_pending(size_t count) {
  for (size_t first = 0; first < count;) {
    if (!writer_) writer_ = std::make_unique<SegmentWriter>(store_, columns_.size());
    const size_t rows = std::min<size_t>(count - first, segment_rows - writer_->rows());
    const auto values_of = [&](size_t block, size_t column) {
      const size_t start = block * block_rows;
      const size_t size = std::min<size_t>(block_rows, rows - start);
      return concatenate(columns_[column].type, slices_of(pending_, column, first + start, size));
    };
    writer_->add_blocks((rows + block_rows - 1) / block_rows, values_of, context_);
    if (writer_->rows() == segment_rows) end_segment();
    first += rows;
  }
  // Less than a block was pending before the last batch arrived, so all the leftover rows are in that batch.
  pending_rows_ -= count;
  std::vector<Batch> left;
  if (pending_rows_ > 0) left.push_back(pending_.back().slice(pending_.back().rows - pending_rows_, pending_rows_));
  pending_bytes_ = left.empty() ? 0 : bytes_of(left[0]);
  pending_ = std::move(left);
}

void Appender::end_segment() {
  if (writer_) segments_.push_back(std::exchange(writer_, nullptr)->finish());
}

}  // namespace coppice::storage
