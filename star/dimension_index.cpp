#include "star/dimension_index.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <numeric>

#include "common/runtime/error.h"
#include "common/runtime/parallel.h"
#include "common/vectors/batch.h"
#include "star/block_reader.h"
#include "storage/segments/gather_codes.h"

namespace coppice::star {
namespace {

using storage::Block;
using storage::ColumnId;

// This allows keys such as dates written as 19920101, which leave most slots empty but still fit in the CPU cache.
constexpr size_t slots_always_allowed = size_t{1} << 19;
constexpr size_t slots_allowed_for_each_row = 4;

std::string name_of(const storage::Lookup& lookup) {
  ByteWriter name;
  name.count(lookup.keys.size());
  for (const storage::Lookup::Key& key : lookup.keys) name.count(uint64_t{key.column} * 2 + (key.null_safe ? 1 : 0));
  return name.take();
}

/// A probe and its key column may be integers of different widths, which a KeyTable would pack differently.
std::vector<Vector> as_hashed(std::span<const Vector> keys) {
  std::vector<Vector> columns(keys.begin(), keys.end());
  for (Vector& column : columns) {
    if (column.type().physical() == Physical::Int64) column = column.retyped(TypeId::BigInt);
  }
  return columns;
}

}  // namespace

/// The cached result of finds_all for one fact segment: twice the dimension's version, plus one if every row has a
/// match.
struct DimensionIndex::KnownMatch {
  mutable std::atomic<uint64_t> state{UINT64_MAX};

  static size_t bytes() { return 0; }
};

Vector read_live_rows(const storage::Table& table, ColumnId column, QueryContext& context) {
  std::vector<Vector> parts;
  std::vector<uint32_t> live;
  for (const storage::TableSegment& segment : table.segments) {
    for (size_t index = 0; index < segment.data->block_count(); ++index) {
      context.check();
      const storage::BlockPtr block = segment.data->column(column).block(index, context);
      live.clear();
      for (uint32_t row = 0; row < block->rows; ++row) {
        if (!segment.deleted || !segment.deleted->test(index * storage::block_rows + row)) live.push_back(row);
      }
      parts.push_back(block->gather(live));
    }
  }
  return concatenate(table.find_column(column)->type, parts);
}

std::shared_ptr<const DimensionIndex> DimensionIndex::of(const storage::Table& table, const storage::Lookup& lookup,
                                                         QueryContext& context) {
  return table.memo.get<DimensionIndex>(name_of(lookup), [&] { return DimensionIndex(table, lookup, context); });
}

DimensionIndex::DimensionIndex(const storage::Table& table, const storage::Lookup& lookup, QueryContext& context)
    : name_(name_of(lookup)), table_version_(table.version) {
  if (table.row_count() >= INT32_MAX / slots_allowed_for_each_row) {
    throw Error(sqlstate::program_limit_exceeded, "{} has too many rows to be a dimension table", table.name);
  }
  std::vector<Vector> keys;
  Buffer<uint32_t> rows = consecutive_rows(0, table.row_count());
  for (const storage::Lookup::Key& key : lookup.keys) {
    const Vector& column = keys.emplace_back(read_live_rows(table, key.column, context));
    if (!key.null_safe && column.nulls()) std::erase_if(rows, [&](uint32_t row) { return column.is_null(row); });
  }
  Int128 range = 0;
  if (keys.size() == 1 && keys[0].type().physical() == Physical::Int64 && !rows.empty() &&
      std::ranges::none_of(rows, [&](uint32_t row) { return keys[0].is_null(row); })) {
    const auto* values = keys[0].data<int64_t>();
    const auto [least, greatest] = std::ranges::minmax(rows, {}, [&](uint32_t row) { return values[row]; });
    min_key_ = values[least];
    range = Int128{values[greatest]} - min_key_ + 1;
  }
  const size_t allowed =
      std::max(std::min(slots_always_allowed, rows.size() * 64), rows.size() * slots_allowed_for_each_row);
  unique_ = range > 0 && range <= allowed ? place_directly(keys[0], rows, range) : place_by_hash(keys, rows);
  if (!unique_) {
    row_of_slot_ = TrackedVector<uint32_t>();
    hashed_.reset();
    return;
  }
  occupied_.assign(row_of_slot_.size(), false);
  for (size_t slot = 0; slot < row_of_slot_.size(); ++slot) {
    if (row_of_slot_[slot] != no_row) occupied_.set(slot);
  }
  has_gaps_ = occupied_.count() != missing_slot();
}

bool DimensionIndex::place_directly(const Vector& keys, Rows rows, size_t range) {
  row_of_slot_.assign(range + 1, no_row);
  return std::ranges::all_of(rows, [&](uint32_t row) {
    return std::exchange(row_of_slot_[keys.data<int64_t>()[row] - min_key_], row) == no_row;
  });
}

bool DimensionIndex::place_by_hash(std::span<const Vector> keys, Rows rows) {
  const Batch all{as_hashed(keys), keys[0].size()};
  std::vector<Type> types(keys.size());
  std::ranges::transform(all.columns, types.begin(), &Vector::type);
  hashed_.emplace(types);
  for (size_t first = 0; first < rows.size(); first += batch_rows) {
    const Batch some = all.gather(rows.subspan(first, std::min(batch_rows, rows.size() - first)));
    hashed_->number(some.columns, some.rows);
    if (hashed_->size() < first + some.rows) return false;
  }
  row_of_slot_.assign(rows.begin(), rows.end());
  row_of_slot_.push_back(no_row);
  return true;
}

size_t DimensionIndex::bytes() const {
  return row_of_slot_.capacity() * sizeof(uint32_t) + occupied_.size() / 8 + (hashed_ ? hashed_->bytes() : 0);
}

void DimensionIndex::find(std::span<const Vector> probes, uint32_t* slots) const {
  const uint32_t missing = missing_slot();
  const size_t count = probes[0].size();
  if (hashed_) {
    hashed_->find(as_hashed(probes), count, slots);
    for (uint32_t& slot : std::span(slots, count)) slot = std::min(slot, missing);
    return;
  }
  const auto* values = probes[0].data<uint64_t>();
  for (size_t row = 0; row < count; ++row) slots[row] = std::min<uint64_t>(values[row] - min_key_, missing);
  if (const uint8_t* nulls = probes[0].nulls()) {
    for (size_t row = 0; row < count; ++row) slots[row] = nulls[row] ? missing : slots[row];
  }
}

void DimensionIndex::find(const Block& probes, Rows rows, uint32_t* slots) const {
  const uint32_t missing = missing_slot();
  if (is_direct() && probes.form == Block::Form::Offsets) {
    const uint64_t shift = static_cast<uint64_t>(probes.base) - min_key_;
    const uint32_t null_code = probes.code_count;
    probes.with_codes([&](const auto* codes) {
      storage::gather_codes(codes, rows, [=](size_t i, uint32_t code) {
        slots[i] = std::min<uint64_t>(code == null_code ? missing : code + shift, missing);
      });
    });
  } else if (probes.form == Block::Form::Dictionary && probes.code_count < rows.size()) {
    const Vector values = values_of_codes(probes);
    std::vector<uint32_t> slot_of_code(values.size());
    find({&values, 1}, slot_of_code.data());
    probes.with_codes([&](const auto* codes) {
      for (const uint32_t row : rows) *slots++ = slot_of_code[codes[row]];
    });
  } else {
    find(std::array{probes.gather(rows)}, slots);
  }
}

bool DimensionIndex::finds_all_in_block(const storage::SegmentColumn& probes, size_t index,
                                        QueryContext& context) const {
  const storage::ZoneMap& zone = probes.zones()[index];
  if (zone.null_count > 0) return false;
  if (is_direct()) {
    const bool within = zone.min.as<Int128>() >= min_key_ && zone.max.as<Int128>() - min_key_ < missing_slot();
    if (!within || !has_gaps_) return within;
  }
  context.check();
  const storage::BlockPtr block = probes.block(index, context);
  if (is_direct() && block->form == Block::Form::Offsets) {
    const uint64_t* occupied = occupied_.words().data();
    return block->with_codes([&, shift = static_cast<uint64_t>(block->base) - min_key_](const auto* codes) {
      uint64_t all = 1;
      for (const uint64_t code : std::span(codes, block->rows))
        all &= occupied[(code + shift) / 64] >> ((code + shift) % 64);
      return all != 0;
    });
  }
  TrackedVector<uint32_t> slots(block->form == Block::Form::Dictionary ? block->code_count : block->rows);
  if (block->form == Block::Form::Dictionary) {
    find({&block->values, 1}, slots.data());
  } else {
    std::iota(slots.begin(), slots.end(), 0);
    find(*block, slots, slots.data());
  }
  return std::ranges::all_of(slots, [&](uint32_t slot) { return occupied_.test(slot); });
}

std::shared_ptr<const DimensionIndex::KnownMatch> DimensionIndex::known_match(const storage::Segment& segment,
                                                                              ColumnId fact_column) const {
  ByteWriter key;
  key.count(fact_column);
  return segment.memo.get<KnownMatch>(key.take() + name_, [] { return std::make_shared<KnownMatch>(); });
}

bool DimensionIndex::finds_all(const storage::Segment& segment, ColumnId fact_column, QueryContext& context) const {
  const auto known = known_match(segment, fact_column);
  if (const uint64_t state = known->state; state >> 1 == table_version_) return (state & 1) != 0;
  bool all = true;
  for (size_t index = 0; all && index < segment.block_count(); ++index) {
    all = finds_all_in_block(segment.column(fact_column), index, context);
  }
  known->state = table_version_ << 1 | static_cast<uint64_t>(all);
  return all;
}

bool DimensionIndex::finds_all(const storage::Table& fact, ColumnId fact_column, QueryContext& context) const {
  std::vector<const storage::Segment*> unknown;
  for (const storage::TableSegment& segment : fact.segments) {
    const uint64_t state = known_match(*segment.data, fact_column)->state;
    if (state == table_version_ << 1) return false;
    if (state >> 1 != table_version_) unknown.push_back(segment.data.get());
  }
  std::atomic<bool> all{true};
  parallel_for(unknown.size(), [&](size_t /*worker*/, size_t index) {
    if (all && !finds_all(*unknown[index], fact_column, context)) all = false;
  });
  return all;
}

}  // namespace coppice::star
