#include "star/dimension_index.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <list>
#include <mutex>
#include <numeric>

#include "algorithms/distinct_rows.h"
#include "common/runtime/error.h"
#include "common/runtime/parallel.h"
#include "common/types/hash.h"
#include "storage/segments/gather_codes.h"

namespace coppice::index {
namespace {

using storage::Block;
using storage::ColumnId;

// Dates written as 19920101 leave most slots empty, and still fit the processor's cache.
constexpr size_t slots_always_allowed = size_t{1} << 19;
constexpr size_t slots_allowed_for_each_row = 4;
constexpr size_t views_kept = 32;

/// What a fact segment remembers of a join: twice the dimension's version, plus one where all rows found theirs.
struct KnownMatch {
  std::shared_ptr<std::atomic<uint64_t>> state = std::make_shared<std::atomic<uint64_t>>(UINT64_MAX);
};

struct SharedLookup {
  std::unique_ptr<const KeyLookup> lookup;
};

Block narrow_codes(const DistinctRows& distinct) {
  Block block{.type = TypeId::BigInt, .form = Block::Form::Offsets};
  block.rows = distinct.codes.size();
  block.code_count = distinct.firsts.size();
  block.code_width = block.code_count <= UINT8_MAX ? 1 : block.code_count <= UINT16_MAX ? 2 : 4;
  block.codes = allocate_shared_bytes(size_t{block.rows} * block.code_width);
  block.with_codes(
      [&]<typename Code>(const Code* codes) { std::ranges::copy(distinct.codes, const_cast<Code*>(codes)); });
  return block;
}

}  // namespace

struct KeyLookup::RecentViews {
  std::mutex mutex;
  std::list<std::shared_ptr<const DimensionView>> newest_first;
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

KeyLookup::KeyLookup(const storage::Table& table, ColumnId key, QueryContext& context)
    : table_(table), key_(key), recent_views_(std::make_shared<RecentViews>()) {
  if (table.row_count() >= INT32_MAX / slots_allowed_for_each_row) {
    throw Error(sqlstate::program_limit_exceeded, "{} has too many rows to be a dimension table", table.name);
  }
  const Vector keys = read_live_rows(table, key, context);
  size_t range = 0;
  if (keys.type().physical() == Physical::Int64) {
    int64_t least = INT64_MAX;
    int64_t greatest = INT64_MIN;
    for (size_t row = 0; row < keys.size(); ++row) {
      if (keys.is_null(row)) continue;
      least = std::min(least, keys.data<int64_t>()[row]);
      greatest = std::max(greatest, keys.data<int64_t>()[row]);
    }
    const Int128 span = Int128{greatest} - least + 1;
    direct_ = span > 0 && span <= static_cast<Int128>(std::max(std::min(slots_always_allowed, keys.size() * 64),
                                                               keys.size() * slots_allowed_for_each_row));
    least_key_ = least;
    range = static_cast<size_t>(span);
  }
  unique_ = direct_ ? place_directly(keys, range) : place_by_hash(keys);
  if (!unique_) {
    row_of_slot_ = TrackedVector<uint32_t>();
    hash_table_ = TrackedVector<uint32_t>();
    return;
  }
  occupied_.assign(row_of_slot_.size(), false);
  for (size_t slot = 0; slot < row_of_slot_.size(); ++slot) {
    if (row_of_slot_[slot] != no_row) occupied_.set(slot);
  }
  has_gaps_ = occupied_.count() != missing_slot();
}

bool KeyLookup::place_directly(const Vector& keys, size_t range) {
  row_of_slot_.assign(range + 1, no_row);
  for (size_t row = 0; row < keys.size(); ++row) {
    if (keys.is_null(row)) continue;
    if (std::exchange(row_of_slot_[keys.data<int64_t>()[row] - least_key_], row) != no_row) return false;
  }
  return true;
}

bool KeyLookup::place_by_hash(const Vector& keys) {
  row_of_slot_.assign(keys.size() + 1, no_row);
  hash_table_.assign(std::bit_ceil(keys.size() * 2 + 1), no_row);
  const size_t mask = hash_table_.size() - 1;
  const bool unique = with_physical_type(keys.type(), [&]<typename T>() {
    const T* values = keys.data<T>();
    for (size_t row = 0; row < keys.size(); ++row) {
      if (keys.is_null(row)) continue;
      size_t at = hash_of(values[row]) & mask;
      for (; hash_table_[at] != no_row; at = (at + 1) & mask) {
        if (comparable(values[hash_table_[at]]) == comparable(values[row])) return false;
      }
      hash_table_[at] = row_of_slot_[row] = row;
    }
    return true;
  });
  if (unique) hashed_keys_ = keys;
  return unique;
}

void KeyLookup::find(const Vector& keys, uint32_t* slots) const {
  const uint32_t missing = missing_slot();
  if (direct_) {
    const auto* values = keys.data<uint64_t>();
    for (size_t row = 0; row < keys.size(); ++row) slots[row] = std::min<uint64_t>(values[row] - least_key_, missing);
  } else {
    const size_t mask = hash_table_.size() - 1;
    with_physical_type(keys.type(), [&]<typename T>() {
      const T* known = hashed_keys_.data<T>();
      for (size_t row = 0; row < keys.size(); ++row) {
        const T key = keys.data<T>()[row];
        size_t at = hash_of(key) & mask;
        while (hash_table_[at] != no_row && comparable(known[hash_table_[at]]) != comparable(key)) at = (at + 1) & mask;
        slots[row] = std::min(hash_table_[at], missing);
      }
    });
  }
  if (const uint8_t* nulls = keys.nulls()) {
    for (size_t row = 0; row < keys.size(); ++row) slots[row] = nulls[row] ? missing : slots[row];
  }
}

void KeyLookup::find(const Block& keys, Rows rows, uint32_t* slots) const {
  const uint32_t missing = missing_slot();
  if (direct_ && keys.form == Block::Form::Offsets) {
    const uint64_t shift = static_cast<uint64_t>(keys.base) - least_key_;
    const uint32_t null_code = keys.code_count;
    keys.with_codes([&](const auto* codes) {
      storage::gather_codes(codes, rows, [=](size_t i, uint32_t code) {
        slots[i] = std::min<uint64_t>(code == null_code ? missing : code + shift, missing);
      });
    });
  } else if (keys.form == Block::Form::Dictionary && keys.code_count < rows.size()) {
    std::vector<uint32_t> slot_of_code(keys.code_count + 1, missing);
    find(keys.values, slot_of_code.data());
    keys.with_codes([&](const auto* codes) {
      for (const uint32_t row : rows) *slots++ = slot_of_code[codes[row]];
    });
  } else {
    find(keys.gather(rows), slots);
  }
}

bool KeyLookup::finds_all_in_block(const storage::SegmentColumn& keys, size_t index, QueryContext& context) const {
  const storage::ZoneMap& zone = keys.zones()[index];
  if (zone.null_count > 0) return false;
  if (direct_) {
    const bool within = zone.min.as<Int128>() >= least_key_ && zone.max.as<Int128>() - least_key_ < missing_slot();
    if (!within || !has_gaps_) return within;
  }
  context.check();
  const storage::BlockPtr block = keys.block(index, context);
  if (direct_ && block->form == Block::Form::Offsets) {
    const uint64_t* occupied = occupied_.words().data();
    return block->with_codes([&, shift = static_cast<uint64_t>(block->base) - least_key_](const auto* codes) {
      uint64_t all = 1;
      for (const uint64_t code : std::span(codes, block->rows))
        all &= occupied[(code + shift) / 64] >> ((code + shift) % 64);
      return all != 0;
    });
  }
  TrackedVector<uint32_t> slots(block->form == Block::Form::Dictionary ? block->code_count : block->rows);
  if (block->form == Block::Form::Dictionary) {
    find(block->values, slots.data());
  } else {
    std::iota(slots.begin(), slots.end(), 0);
    find(*block, slots, slots.data());
  }
  return std::ranges::all_of(slots, [&](uint32_t slot) { return occupied_.test(slot); });
}

std::atomic<uint64_t>& KeyLookup::known_match(const storage::Segment& segment, ColumnId fact_column) const {
  return *segment.memo.get<KnownMatch>(uint64_t{fact_column} << 32 | key_, [] { return KnownMatch(); })->state;
}

bool KeyLookup::finds_all(const storage::Segment& segment, ColumnId fact_column, QueryContext& context) const {
  std::atomic<uint64_t>& known = known_match(segment, fact_column);
  if (const uint64_t state = known; state >> 1 == table_.version) return (state & 1) != 0;
  bool all = true;
  for (size_t index = 0; all && index < segment.block_count(); ++index) {
    all = finds_all_in_block(segment.column(fact_column), index, context);
  }
  known = table_.version << 1 | static_cast<uint64_t>(all);
  return all;
}

bool KeyLookup::finds_all(const storage::Table& fact, ColumnId fact_column, QueryContext& context) const {
  std::vector<const storage::Segment*> unknown;
  for (const storage::TableSegment& segment : fact.segments) {
    const uint64_t state = known_match(*segment.data, fact_column);
    if (state == table_.version << 1) return false;
    if (state >> 1 != table_.version) unknown.push_back(segment.data.get());
  }
  std::atomic<bool> all{true};
  parallel_for(unknown.size(), [&](size_t /*worker*/, size_t index) {
    if (all && !finds_all(*unknown[index], fact_column, context)) all = false;
  });
  return all;
}

std::shared_ptr<const Vector> KeyLookup::column(ColumnId id, QueryContext& context) const {
  return derived_.get<Vector>(id, [&] { return read_live_rows(table_, id, context).gather_or_null(row_of_slot_); });
}

DimensionView KeyLookup::single_view(ColumnId id, QueryContext& context) const {
  const Vector values = read_live_rows(table_, id, context).gather_or_null(row_of_slot_);
  // By their bits, since an expression can tell -0.0 from 0.0.
  const Vector compared = values.type().id == TypeId::Double ? values.retyped(TypeId::BigInt) : values;
  const DistinctRows distinct = distinct_rows({&compared, 1}, values.size());
  return {{id}, {{values.gather(distinct.firsts)}, distinct.firsts.size()}, narrow_codes(distinct)};
}

DimensionView KeyLookup::combined_view(std::vector<ColumnId> columns, QueryContext& context) const {
  std::vector<std::shared_ptr<const DimensionView>> singles;
  std::vector<Vector> codes;
  for (const ColumnId id : columns) {
    singles.push_back(view({id}, context));
    codes.push_back(singles.back()->codes.read(0, occupied_.size()));
  }
  const DistinctRows distinct = distinct_rows(codes, occupied_.size());
  DimensionView result{std::move(columns), {{}, distinct.firsts.size()}, narrow_codes(distinct)};
  TrackedVector<uint32_t> rows(distinct.firsts.size());
  for (size_t i = 0; i < singles.size(); ++i) {
    for (size_t row = 0; row < rows.size(); ++row) rows[row] = codes[i].data<int64_t>()[distinct.firsts[row]];
    result.combinations.columns.push_back(singles[i]->combinations.columns[0].gather(rows));
  }
  return result;
}

std::shared_ptr<const DimensionView> KeyLookup::view(std::vector<ColumnId> columns, QueryContext& context) const {
  std::ranges::sort(columns);
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  if (columns.size() == 1) {
    return derived_.get<DimensionView>(columns[0], [&] { return single_view(columns[0], context); });
  }
  auto& views = recent_views_->newest_first;
  {
    const std::lock_guard lock(recent_views_->mutex);
    const auto found = std::ranges::find(views, columns, &DimensionView::columns);
    if (found != views.end()) {
      views.splice(views.begin(), views, found);
      return views.front();
    }
  }
  auto made = std::make_shared<const DimensionView>(combined_view(std::move(columns), context));
  const std::lock_guard lock(recent_views_->mutex);
  views.push_front(made);
  if (views.size() > views_kept) views.pop_back();
  return made;
}

const KeyLookup& key_lookup(const storage::Table& table, ColumnId column, QueryContext& context) {
  const auto make = [&] { return SharedLookup{std::make_unique<KeyLookup>(table, column, context)}; };
  return *table.memo.get<SharedLookup>(column, make)->lookup;
}

bool is_unique_key(const storage::Table& table, ColumnId column, QueryContext& context) {
  return key_lookup(table, column, context).is_unique();
}

}  // namespace coppice::index
