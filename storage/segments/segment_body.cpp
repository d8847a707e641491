#include "storage/segments/segment_body.h"

#include <algorithm>
#include <array>
#include <mutex>
#include <numeric>

#include "common/runtime/error.h"
#include "common/runtime/memory.h"
#include "common/types/bytes.h"
#include "storage/encoding/block_encoding.h"
#include "storage/encoding/block_packing.h"
#include "storage/files/folder.h"

namespace coppice::storage {
namespace {

/// A value that is created on first use, since most columns of most segments are never read. If creating it throws, the
/// next use tries again.
template <typename T>
class Lazy {
 public:
  template <typename Make>
  const T& get(Make make) const {
    if (!ready_.load(std::memory_order_acquire)) {
      const std::lock_guard lock(mutex_);
      if (!ready_) value_ = make();
      ready_ = true;
    }
    return value_;
  }

 private:
  mutable std::atomic<bool> ready_{false};
  mutable std::mutex mutex_;
  mutable T value_;
};

uint32_t rows_in_block(uint32_t rows, size_t index) {
  return std::min<size_t>(block_rows, rows - index * block_rows);
}

size_t blocks_in(uint32_t rows) {
  return (rows + block_rows - 1) / block_rows;
}

class StoredColumn final : public SegmentColumn {
 public:
  StoredColumn(const SegmentBody& body, size_t position, const Column& column)
      : body_(body), file_(*body.content.file), position_(position), name_(column.name), type_(column.type) {}

  std::span<const ZoneMap> zones() const override {
    return zones_.get([&] {
      ByteReader summary(file_.summary());
      for (size_t skipped = 0; skipped < position_; ++skipped) summary.text();
      ByteReader in(summary.text());
      std::vector<ZoneMap> zones(blocks_in(body_.content.rows));
      for (ZoneMap& zone : zones) zone = {in.value(), in.value(), static_cast<uint32_t>(in.count())};
      return zones;
    });
  }

  BlockPtr block(size_t index, QueryContext& context) const override {
    try {
      const size_t part = part_of_block(index, position_, body_.columns.size());
      if (part >= file_.part_count()) throw mismatch();
      return file_.get<Block>(part, context, [&](const PartBytes& bytes) {
        Block block = unpack_block(bytes.view());
        if (block.type != type_ || block.rows != rows_in_block(body_.content.rows, index)) throw mismatch();
        return block;
      });
    } catch (const Error& error) {
      if (error.state() != sqlstate::data_corrupted) throw;
      throw Error(error.state(), "cannot read block {} of column \"{}\": {}", index, name_, error.what());
    }
  }

 private:
  Error mismatch() const { return {sqlstate::data_corrupted, "{} does not match its table", file_.name()}; }

  const SegmentBody& body_;
  const PartFile& file_;
  size_t position_;
  std::string name_;
  Type type_;
  Lazy<std::vector<ZoneMap>> zones_;
};

class RecentColumn final : public SegmentColumn {
 public:
  explicit RecentColumn(const Vector& values) : values_(values) {}

  std::span<const ZoneMap> zones() const override { return {&encoded().second, 1}; }
  BlockPtr block(size_t /*index*/, QueryContext& /*context*/) const override { return encoded().first; }

 private:
  const std::pair<BlockPtr, ZoneMap>& encoded() const {
    return encoded_.get([&] {
      const BlockPtr block = std::make_shared<const Block>(encode_block(values_));
      return std::pair(block, zone_of(*block));
    });
  }

  const Vector& values_;
  Lazy<std::pair<BlockPtr, ZoneMap>> encoded_;
};

/// Codes that live as long as the program, and so need no owner.
template <typename Code>
using StaticCodes = std::array<Code, block_rows + allocation_padding>;

template <typename Code>
std::shared_ptr<std::byte> unowned(StaticCodes<Code>& codes) {
  return {std::shared_ptr<std::byte>(), reinterpret_cast<std::byte*>(codes.data())};
}

/// A column that was added after the rows were written.
class DefaultColumn final : public SegmentColumn {
 public:
  DefaultColumn(Value value, uint32_t rows) : value_(std::move(value)), rows_(rows) {}

  std::span<const ZoneMap> zones() const override {
    return zones_.get([&] {
      std::vector<ZoneMap> zones(blocks_in(rows_), zone_of(one_row()));
      for (size_t index = 0; index < zones.size(); ++index) zones[index].null_count *= rows_in_block(rows_, index);
      return zones;
    });
  }

  BlockPtr block(size_t index, QueryContext& /*context*/) const override {
    alignas(16) static StaticCodes<uint8_t> zeros{};
    auto block = std::make_shared<Block>(one_row());
    block->rows = rows_in_block(rows_, index);
    block->codes = unowned(zeros);
    return block;
  }

 private:
  const Block& one_row() const {
    return one_row_.get([&] { return encode_block(Vector::constant(value_, 1)); });
  }

  Value value_;
  uint32_t rows_;
  Lazy<Block> one_row_;
  Lazy<std::vector<ZoneMap>> zones_;
};

class RowIdColumn final : public SegmentColumn {
 public:
  RowIdColumn(uint64_t first, uint32_t rows) : first_(first), rows_(rows) {}

  std::span<const ZoneMap> zones() const override {
    return zones_.get([&] {
      std::vector<ZoneMap> zones(blocks_in(rows_));
      for (size_t index = 0; index < zones.size(); ++index) zones[index] = zone_of(make_block(index));
      return zones;
    });
  }

  BlockPtr block(size_t index, QueryContext& /*context*/) const override {
    return std::make_shared<const Block>(make_block(index));
  }

 private:
  Block make_block(size_t index) const {
    alignas(16) static StaticCodes<uint16_t> counting = [] {
      StaticCodes<uint16_t> codes;
      std::iota(codes.begin(), codes.end(), uint16_t{0});
      return codes;
    }();
    const uint32_t rows = rows_in_block(rows_, index);
    return {.type = TypeId::BigInt,
            .form = Block::Form::Offsets,
            .code_width = sizeof(uint16_t),
            .rows = rows,
            .code_count = rows,
            .base = static_cast<int64_t>(first_ + index * block_rows),
            .codes = unowned(counting)};
  }

  uint64_t first_;
  uint32_t rows_;
  Lazy<std::vector<ZoneMap>> zones_;
};

/// Returns `ids.size()` if `id` is not in `ids`.
size_t position_of(const std::vector<ColumnId>& ids, ColumnId id) {
  const auto found = std::ranges::lower_bound(ids, id);
  return found != ids.end() && *found == id ? found - ids.begin() : ids.size();
}

Value default_of(const Column& column) {
  return column.default_value.is_null() ? Value::null(column.type) : column.default_value;
}

class BoundSegment final : public Segment {
 public:
  BoundSegment(SegmentBodyPtr body, std::span<const Column> columns, uint64_t first_row_id)
      : body_(std::move(body)), ids_(ids_of(columns)), row_ids_(first_row_id, body_->content.rows) {
    memo = Memo(cache_of(body_->folder));
    columns_.reserve(columns.size());
    for (const Column& column : columns) columns_.push_back(bind(column));
  }

  SegmentId id() const override { return body_->id; }
  uint32_t rows() const override { return body_->content.rows; }
  bool is_stored() const override { return body_->content.file != nullptr; }
  uint64_t stored_bytes() const override { return is_stored() ? body_->content.file->bytes() : 0; }

  const SegmentColumn& column(ColumnId id) const override {
    if (id == row_id_column) return row_ids_;
    const size_t position = position_of(ids_, id);
    if (position == ids_.size()) throw Bug(fmt::format("segment {} has no column {}", body_->id, id));
    return *columns_[position];
  }

  const SegmentBodyPtr& body() const { return body_; }

 private:
  std::unique_ptr<SegmentColumn> bind(const Column& column) const {
    const size_t position = position_of(body_->columns, column.id);
    const NewSegment& content = body_->content;
    if (position == body_->columns.size()) return std::make_unique<DefaultColumn>(default_of(column), content.rows);
    if (content.file) return std::make_unique<StoredColumn>(*body_, position, column);
    return std::make_unique<RecentColumn>(content.recent[position]);
  }

  SegmentBodyPtr body_;
  std::vector<ColumnId> ids_;
  std::vector<std::unique_ptr<SegmentColumn>> columns_;
  RowIdColumn row_ids_;
};

}  // namespace

SegmentBody::SegmentBody(std::shared_ptr<Folder> home, SegmentId segment, NewSegment rows,
                         std::vector<ColumnId> column_ids)
    : folder(std::move(home)), id(segment), content(std::move(rows)), columns(std::move(column_ids)) {}

SegmentBody::~SegmentBody() {
  folder->cache.forget(key_index);
}

TableSegment bind_segment(SegmentBodyPtr body, std::span<const Column> columns, uint64_t first_row_id) {
  const uint64_t row_id_end = first_row_id + body->content.rows;
  return {std::make_shared<const BoundSegment>(std::move(body), columns, first_row_id), first_row_id, row_id_end};
}

const SegmentBodyPtr& body_of(const TableSegment& segment) {
  return static_cast<const BoundSegment&>(*segment.data).body();
}

Vector recent_values(const SegmentBody& body, const Column& column) {
  const size_t position = position_of(body.columns, column.id);
  if (position == body.columns.size()) return Vector::constant(default_of(column), body.content.rows);
  return body.content.recent[position];
}

std::vector<ColumnId> ids_of(std::span<const Column> columns) {
  std::vector<ColumnId> ids(columns.size());
  std::ranges::transform(columns, ids.begin(), &Column::id);
  return ids;
}

}  // namespace coppice::storage
