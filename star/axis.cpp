#include "star/axis.h"

#include <algorithm>
#include <numeric>

#include "common/runtime/value_errors.h"

#include "algorithms/key_table.h"
#include "expression/evaluation/evaluator.h"
#include "star/dimension_columns.h"
#include "star/dimension_conditions.h"
#include "star/dimension_index.h"
#include "star/table_dictionary.h"
#include "storage/segments/gather_codes.h"

namespace coppice::star {
namespace {

using storage::Block;
using storage::ColumnId;

/// An axis that numbers its source values, and maps each number to a position.
class MappedAxis : public Axis {
 protected:
  void map(Batch values, std::span<const ColumnKey> layout, const Exprs& conditions, const Exprs& groups) {
    positions_.assign(values.rows, 0);
    TrackedVector<uint32_t> numbers(values.rows);
    std::iota(numbers.begin(), numbers.end(), 0);
    for (const ExprPtr& condition : conditions) {
      TrackedVector<uint32_t> passing(values.rows);
      passing.resize(expression::Evaluator(condition, layout).select(values, passing.data()));
      values = values.gather(passing);
      for (size_t i = 0; i < passing.size(); ++i) numbers[i] = numbers[passing[i]];
    }
    Batch computed{{}, values.rows};
    for (const ExprPtr& group : groups)
      computed.columns.push_back(expression::Evaluator(group, layout).evaluate(values));
    std::vector<Type> types(groups.size());
    std::ranges::transform(computed.columns, types.begin(), &Vector::type);
    KeyTable distinct(types);
    const Buffer<uint32_t> codes = distinct.number(computed.columns, computed.rows);
    for (size_t i = 0; i < computed.rows; ++i) positions_[numbers[i]] = codes[i];
    groups_ = {distinct.keys(0, distinct.size()), distinct.size()};
  }

  TrackedVector<uint32_t> positions_;
};

class ConstantAxis final : public MappedAxis {
 public:
  explicit ConstantAxis(const Exprs& groups) { map({{}, 1}, {}, {}, groups); }
  void extend(BlockReader& /*reader*/, Rows /*rows*/, uint32_t* /*entries*/, Scratch& /*scratch*/) const override {}
};

class DimensionAxis final : public MappedAxis {
 public:
  DimensionAxis(const Star& star, const Dimension& root, const Exprs& groups, QueryContext& context)
      : root_(root), view_(view_of(star, column_keys_of(groups), context)) {
    const Exprs conditions = narrowing_conditions(star, root, context);
    if (!conditions.empty()) {
      std::vector<ColumnKey> columns = column_keys_of(conditions);
      columns.insert(columns.end(), view_.layout.begin(), view_.layout.end());
      view_ = view_of(star, std::move(columns), context);
    }
    map(view_.combinations, view_.layout, conditions, groups);
  }

  void extend(BlockReader& reader, Rows rows, uint32_t* entries, Scratch& scratch) const override {
    scratch.numbers.resize(rows.size());
    reader.find_slots(root_, rows, scratch.numbers.data());
    const uint32_t size = groups_.rows;
    const uint32_t* positions = positions_.data();
    view_.codes.with_codes([&](const auto* codes) {
      for (const uint32_t slot : scratch.numbers) {
        *entries = *entries * size + positions[codes[slot]];
        ++entries;
      }
    });
  }

 private:
  /// Returns the conditions that may shorten the axis. Only those on low-cardinality columns are used, so that the view
  /// stays small.
  Exprs narrowing_conditions(const Star& star, const Dimension& root, QueryContext& context) const {
    constexpr size_t short_axis = 16;
    constexpr size_t few_values = 1024;
    Exprs conditions;
    if (view_.combinations.rows <= short_axis) return conditions;
    const auto is_cheap = [&](ColumnKey column) {
      return std::ranges::binary_search(view_.layout, column) || has_few_values(star, column, few_values, context);
    };
    for (const ExprPtr& condition : star.conditions) {
      if (deciding_dimension(star, condition) == &root && std::ranges::all_of(column_keys_of({condition}), is_cheap)) {
        conditions.push_back(condition);
      }
    }
    return conditions;
  }

  Dimension root_;
  DimensionView view_;
};

Exprs conditions_on(const Star& star, ColumnKey column) {
  Exprs conditions;
  for (const ExprPtr& condition : star.conditions) {
    if (column_keys_of({condition}) == std::vector{column} && can_evaluate_speculatively(*condition))
      conditions.push_back(condition);
  }
  return conditions;
}

/// Numbers the integers from the column's minimum to its maximum, followed by NULL.
class RangeAxis final : public MappedAxis {
 public:
  RangeAxis(const Star& star, const storage::Column& column, ClosedRange range, const Exprs& groups)
      : column_(column.id), least_(range.first), null_number_(range.last - range.first + 1) {
    Vector values(column.type, null_number_ + 1);
    std::iota(values.mutable_data<uint64_t>(), values.mutable_data<uint64_t>() + values.size(), least_);
    values.mutable_nulls()[null_number_] = 1;
    const ColumnKey key = storage::star_key(column_);
    constexpr size_t long_axis = 4096;
    if (values.size() > long_axis && groups.size() == 1 && groups[0]->kind == expression::ExprKind::Column) {
      groups_ = {{values}, values.size()};
    } else {
      map({{values}, values.size()}, {&key, 1}, conditions_on(star, key), groups);
    }
  }

  void extend(BlockReader& reader, Rows rows, uint32_t* entries, Scratch& scratch) const override {
    const Block& block = reader.block(column_);
    if (block.form != Block::Form::Offsets) {
      const Vector values = block.gather(rows);
      return extend_by(rows.size(), entries, [&](size_t i) -> uint32_t {
        return values.is_null(i) ? null_number_ : values.data<uint64_t>()[i] - least_;
      });
    }
    block.with_codes([&](const auto* codes) {
      const auto number_of = [shift = static_cast<uint32_t>(block.base - least_), null_code = block.code_count,
                              null_number = null_number_](uint32_t code) {
        return code == null_code ? null_number : code + shift;
      };
      if (rows.back() - rows.front() + 1 != rows.size()) {
        scratch.numbers.resize(rows.size());
        uint32_t* gathered = scratch.numbers.data();
        storage::gather_codes(codes, rows, [=](size_t i, uint32_t code) { gathered[i] = code; });
        return extend_by(rows.size(), entries, [=](size_t i) { return number_of(gathered[i]); });
      }
      extend_by(rows.size(), entries, [=, first = codes + rows.front()](size_t i) { return number_of(first[i]); });
    });
  }

 private:
  template <typename Number>
  void extend_by(size_t count, uint32_t* __restrict entries, Number number_at) const {
    const uint32_t size = groups_.rows;
    const uint32_t* positions = positions_.data();
    if (positions_.empty()) {
      for (size_t i = 0; i < count; ++i) entries[i] = entries[i] * size + number_at(i);
    } else {
      for (size_t i = 0; i < count; ++i) entries[i] = entries[i] * size + positions[number_at(i)];
    }
  }

  ColumnId column_;
  uint64_t least_;
  uint32_t null_number_;
};

class DictionaryAxis final : public MappedAxis {
 public:
  DictionaryAxis(const Star& star, ColumnId column, std::shared_ptr<const TableDictionary> dictionary,
                 const Exprs& groups)
      : column_(column), dictionary_(std::move(dictionary)) {
    const ColumnKey key = storage::star_key(column);
    map({{dictionary_->values}, dictionary_->values.size()}, {&key, 1}, conditions_on(star, key), groups);
  }

  void extend(BlockReader& reader, Rows rows, uint32_t* entries, Scratch& scratch) const override {
    if (std::exchange(scratch.visit, reader.visit()) != reader.visit()) {
      const auto& in_segment = dictionary_->segments[reader.segment_position()]->of_entries[reader.block_position()];
      const auto& in_table = dictionary_->of_segment_values[reader.segment_position()];
      scratch.numbers.resize(in_segment.size());
      for (size_t i = 0; i < in_segment.size(); ++i) scratch.numbers[i] = positions_[in_table[in_segment[i]]];
    }
    const uint32_t size = groups_.rows;
    const uint32_t* positions = scratch.numbers.data();
    const Block& block = reader.block(column_);
    if (!block.is_coded()) {
      for (size_t i = 0; i < rows.size(); ++i) entries[i] = entries[i] * size + positions[rows[i]];
      return;
    }
    block.with_codes([&](const auto* codes) {
      storage::gather_codes(codes, rows,
                            [=](size_t i, uint32_t code) { entries[i] = entries[i] * size + positions[code]; });
    });
  }

 private:
  ColumnId column_;
  std::shared_ptr<const TableDictionary> dictionary_;
};

struct ColumnRange {
  ClosedRange values{0, 0};

  static size_t bytes() { return 0; }
};

ClosedRange range_of(const storage::Table& table, ColumnId column) {
  const auto read_zones = [&] {
    ClosedRange range{INT64_MAX, INT64_MIN};
    for (const storage::TableSegment& segment : table.segments) {
      for (const storage::ZoneMap& zone : segment.data->column(column).zones()) {
        if (zone.min.is_null()) continue;
        range = {std::min(range.first, zone.min.as<int64_t>()), std::max(range.last, zone.max.as<int64_t>())};
      }
    }
    return range.first <= range.last ? ColumnRange{range} : ColumnRange{};
  };
  return table.memo.get<ColumnRange>(column, read_zones)->values;
}

std::unique_ptr<const Axis> make_fact_axis(const Star& star, const storage::Column& column, const Exprs& groups,
                                           size_t max_values, QueryContext& context) {
  if (column.type.physical() == Physical::Int64) {
    const ClosedRange range = range_of(*star.fact, column.id);
    const bool fits = Int128{range.last} - range.first < static_cast<Int128>(max_values);
    return fits ? std::make_unique<RangeAxis>(star, column, range, groups) : nullptr;
  }
  // Building the dictionary reads the whole column, which is not worth it for an explicit list of rows.
  if (star.rows) return nullptr;
  auto dictionary = table_dictionary(*star.fact, column.id, context);
  if (!dictionary->is_small || dictionary->values.size() > max_values) return nullptr;
  return std::make_unique<DictionaryAxis>(star, column.id, std::move(dictionary), groups);
}

}  // namespace

std::optional<ColumnKey> source_of(const Star& star, const ExprPtr& expr) {
  const std::vector<ColumnKey> columns = column_keys_of({expr});
  if (columns.empty()) return 0;
  if (const Dimension* root = star.sole_root({expr})) return root->lookup.key_of(root->lookup.marker());
  return columns.size() == 1 ? std::optional(columns[0]) : std::nullopt;
}

std::unique_ptr<const Axis> make_axis(const Star& star, ColumnKey source, const Exprs& groups, size_t max_values,
                                      QueryContext& context) {
  try {
    if (source == 0) return std::make_unique<ConstantAxis>(groups);
    const Dimension* dimension = star.root_of(source);
    if (dimension) return std::make_unique<DimensionAxis>(star, *dimension, groups, context);
    return make_fact_axis(star, star.column(source), groups, max_values, context);
  } catch (const Error& error) {
    // The value that failed may not occur in any row that passes the conditions.
    if (!is_data_error(error)) throw;
    return nullptr;
  }
}

}  // namespace coppice::star
