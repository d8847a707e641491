#include "storage/segments/primary_key.h"

#include <algorithm>
#include <bit>

#include "algorithms/distinct_rows.h"
#include "algorithms/row_hash.h"
#include "common/runtime/error.h"
#include "common/runtime/parallel.h"
#include "common/text/value_text.h"
#include "common/types/ordering.h"
#include "storage/files/folder.h"
#include "storage/segments/segment_body.h"

namespace coppice::storage {
namespace {

Batch read_keys(const Table& table, const Segment& segment, size_t index, QueryContext& context) {
  Batch keys;
  for (const ColumnId column : table.primary_key) {
    const BlockPtr block = segment.column(column).block(index, context);
    keys.columns.push_back(block->read(0, block->rows));
    keys.rows = block->rows;
  }
  return keys;
}

/// A segment's rows, chained in ascending order by the hash of their key.
struct KeyIndex {
  struct Link {
    uint32_t next = no_row;
    uint32_t tag = 0;  ///< the high half of the hash
  };
  TrackedVector<uint32_t> first;
  TrackedVector<Link> links;
};

std::shared_ptr<const KeyIndex> key_index_of(const Table& table, const TableSegment& segment, QueryContext& context) {
  const SegmentBody& body = *body_of(segment);
  if (auto found = body.key_index.find()) return std::static_pointer_cast<const KeyIndex>(std::move(found));
  auto index = std::make_shared<KeyIndex>();
  index->first.assign(std::bit_ceil(body.content.rows), no_row);
  index->links.resize(body.content.rows);
  for (size_t block = segment.data->block_count(); block-- > 0;) {
    const Batch keys = read_keys(table, *segment.data, block, context);
    const Vector hashed = hash_rows(keys.columns, keys.rows);
    const std::span hashes(hashed.data<uint64_t>(), keys.rows);
    for (size_t offset = hashes.size(); offset-- > 0;) {
      const uint32_t row = block * block_rows + offset;
      uint32_t& first = index->first[hashes[offset] & (index->first.size() - 1)];
      index->links[row] = {std::exchange(first, row), static_cast<uint32_t>(hashes[offset] >> 32)};
    }
  }
  const size_t bytes =
      sizeof(KeyIndex) + index->first.size() * sizeof(uint32_t) + index->links.size() * sizeof(KeyIndex::Link);
  body.folder->cache.insert(body.key_index, CacheKind::KeyIndex, index, bytes);
  return index;
}

struct Bounds {
  Value min;
  Value max;
};

Bounds bounds_of(const Vector& values) {
  return with_physical_type(values.type(), [&]<typename T>() {
    const auto [low, high] = std::ranges::minmax(std::span(values.data<T>(), values.size()), {}, comparable<T>);
    return Bounds{Value::of(values.type(), low), Value::of(values.type(), high)};
  });
}

bool may_hold(const Table& table, const Segment& segment, const std::vector<Bounds>& bounds) {
  for (size_t part = 0; part < bounds.size(); ++part) {
    const auto overlaps = [&](const ZoneMap& zone) {
      return !(zone.max < bounds[part].min || bounds[part].max < zone.min);
    };
    if (std::ranges::none_of(segment.column(table.primary_key[part]).zones(), overlaps)) return false;
  }
  return true;
}

bool same_value(const Block& block, uint32_t block_row, const Vector& values, size_t row) {
  const size_t position =
      block.is_coded() ? block.with_codes([&](const auto* codes) -> uint32_t { return codes[block_row]; }) : block_row;
  if (block.form == Block::Form::Offsets)
    return block.base + static_cast<int64_t>(position) == values.data<int64_t>()[row];
  return with_physical_type(block.type, [&]<typename T>() {
    return comparable(block.values.data<T>()[position]) == comparable(values.data<T>()[row]);
  });
}

/// Fills in those of `found` that are still no_row_id and whose key this segment has.
void probe(const Table& table, const TableSegment& segment, const Batch& keys, std::span<const uint64_t> hashes,
           std::span<int64_t> found, QueryContext& context) {
  const std::shared_ptr<const KeyIndex> index = key_index_of(table, segment, context);
  const size_t width = keys.columns.size();
  std::vector<BlockPtr> blocks(segment.data->block_count() * width);
  const auto has_key = [&](uint32_t candidate, size_t row) {
    for (size_t part = 0; part < width; ++part) {
      BlockPtr& block = blocks[candidate / block_rows * width + part];
      if (!block) block = segment.data->column(table.primary_key[part]).block(candidate / block_rows, context);
      if (!same_value(*block, candidate % block_rows, keys.columns[part], row)) return false;
    }
    return true;
  };
  for (size_t row = 0; row < keys.rows; ++row) {
    uint32_t candidate = index->first[hashes[row] & (index->first.size() - 1)];
    for (; candidate != no_row && found[row] == no_row_id; candidate = index->links[candidate].next) {
      if (index->links[candidate].tag != hashes[row] >> 32) continue;
      if (segment.deleted && segment.deleted->test(candidate)) continue;
      if (has_key(candidate, row)) found[row] = static_cast<int64_t>(segment.first_row_id + candidate);
    }
  }
}

TrackedVector<int64_t> find_in(const Table& table, std::span<const TableSegment> segments, const Batch& keys,
                               QueryContext& context) {
  TrackedVector<int64_t> found(keys.rows, no_row_id);
  if (keys.rows == 0) return found;
  const Vector hashes = hash_rows(keys.columns, keys.rows);
  std::vector<Bounds> bounds(keys.columns.size());
  std::ranges::transform(keys.columns, bounds.begin(), bounds_of);
  for (const TableSegment& segment : segments) {
    if (!may_hold(table, *segment.data, bounds)) continue;
    context.check();
    probe(table, segment, keys, {hashes.data<uint64_t>(), keys.rows}, found, context);
  }
  return found;
}

}  // namespace

TrackedVector<int64_t> find_by_key(const Table& table, const Batch& keys, QueryContext& context) {
  return find_in(table, table.segments, keys, context);
}

TrackedVector<uint32_t> first_rows_with_same_key(const Batch& keys) {
  const DistinctRows distinct = distinct_rows(keys.columns, keys.rows);
  TrackedVector<uint32_t> first_rows(keys.rows);
  for (size_t row = 0; row < keys.rows; ++row) first_rows[row] = distinct.firsts[distinct.codes[row]];
  return first_rows;
}

void check_keys_from(const Table& table, uint64_t first_row_id, QueryContext& context) {
  const auto first_new = std::ranges::upper_bound(table.segments, first_row_id, {}, &TableSegment::row_id_end);
  const size_t old_count = first_new - table.segments.begin();
  parallel_for(table.segments.size() - old_count, [&](size_t /*worker*/, size_t task) {
    const auto so_far = std::span(table.segments).first(old_count + task + 1);
    const TableSegment& segment = so_far.back();
    for (size_t block = 0; block < segment.data->block_count(); ++block) {
      Batch keys = read_keys(table, *segment.data, block, context);
      const uint64_t start = segment.first_row_id + block * block_rows;
      const uint64_t first = std::clamp(first_row_id, start, start + keys.rows);
      keys = keys.slice(first - start, start + keys.rows - first);
      const TrackedVector<int64_t> found = find_in(table, so_far, keys, context);
      for (size_t row = 0; row < keys.rows; ++row) {
        if (found[row] == static_cast<int64_t>(first + row)) continue;
        throw Error(sqlstate::unique_violation, "duplicate key {} violates the primary key of \"{}\"",
                    describe_key(table, keys, row), table.name);
      }
    }
  });
}

std::string describe_key(const Table& table, const Batch& keys, size_t row) {
  std::string names;
  std::string values;
  for (size_t part = 0; part < table.primary_key.size(); ++part) {
    const char* separator = part == 0 ? "" : ", ";
    names += separator + quote_name(table.find_column(table.primary_key[part])->name);
    values += separator + to_sql(keys.columns[part].value(row));
  }
  return fmt::format("({}) = ({})", names, values);
}

}  // namespace coppice::storage
