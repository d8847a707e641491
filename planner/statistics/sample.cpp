#include "planner/statistics/sample.h"

#include <algorithm>

#include "algorithms/distinct_rows.h"
#include "common/runtime/value_errors.h"
#include "common/types/hash.h"
#include "common/vectors/vector_builder.h"
#include "expression/evaluation/evaluator.h"
#include "star/dimension_conditions.h"
#include "star/dimension_index.h"

namespace coppice::planner {
namespace {

using expression::ExprPtr;
using expression::Exprs;
using storage::ColumnId;

// The sample is patches of random rows from evenly spaced blocks, so it reads few blocks. A segment remembers its
// patches, so a table that changes all the time is not sampled anew.
constexpr size_t patch_count = 64;
constexpr size_t patch_rows = 64;

struct Patch {
  Vector values;
};

struct ColumnSample {
  Vector values;
};

Vector read_patch(const storage::Segment& segment, ColumnId column, size_t block, size_t repeat,
                  QueryContext& context) {
  const uint64_t place = block * patch_count + repeat;
  const auto read = [&] {
    const storage::BlockPtr data = segment.column(column).block(block, context);
    // Patches of one block lie side by side in each stride, so no row is drawn twice.
    const size_t stride = std::max<size_t>(data->rows / patch_rows, 1);
    std::vector<uint32_t> rows(patch_rows);
    for (size_t i = 0; i < patch_rows; ++i) {
      rows[i] = (i * stride + (hash_of(static_cast<int64_t>(block * patch_rows + i)) % stride + repeat) % stride) %
                data->rows;
    }
    VectorBuilder copy(data->type, patch_rows);
    copy.append_all(data->gather(rows));
    return Patch{copy.finish()};
  };
  return segment.memo.get<Patch>(uint64_t{column} << 32 | place, read)->values;
}

uint64_t stored_rows(const storage::Table& table) {
  uint64_t rows = 0;
  for (const storage::TableSegment& segment : table.segments) rows += segment.data->rows();
  return rows;
}

size_t sample_size(const storage::Table& table) {
  return stored_rows(table) <= patch_count * patch_rows ? table.row_count() : patch_count * patch_rows;
}

Vector draw_column(const storage::Table& table, ColumnId column, QueryContext& context) {
  const uint64_t rows = stored_rows(table);
  if (rows <= patch_count * patch_rows) return index::read_live_rows(table, column, context);
  std::vector<Vector> patches;
  uint64_t segment_start = 0;
  auto segment = table.segments.begin();
  uint64_t last_block_start = UINT64_MAX;
  size_t repeat = 0;
  for (size_t patch = 0; patch < patch_count; ++patch) {
    const uint64_t row = (2 * patch + 1) * rows / (2 * patch_count);
    for (; row >= segment_start + segment->data->rows(); ++segment) segment_start += segment->data->rows();
    const size_t block = (row - segment_start) / storage::block_rows;
    const uint64_t block_start = segment_start + block * storage::block_rows;
    repeat = std::exchange(last_block_start, block_start) == block_start ? repeat + 1 : 0;
    patches.push_back(read_patch(*segment->data, column, block, repeat, context));
  }
  return concatenate(table.find_column(column)->type, patches);
}

Vector sample_of_fact(const Star& star, ColumnId column, QueryContext& context) {
  const auto draw = [&] { return ColumnSample{draw_column(*star.fact, column, context)}; };
  return star.fact->memo.get<ColumnSample>(column, draw)->values;
}

/// A sampled column of a dimension: its different values, and which of them each row has.
struct CodedSample {
  Vector values;
  std::vector<uint32_t> codes;
};

CodedSample sample_of_dimension(const Star& star, const Dimension& dimension, ColumnId column, QueryContext& context) {
  const Vector keys = sample_of_fact(star, dimension.join.fact_column, context);
  const index::KeyLookup& lookup = index::key_lookup(*dimension.table, dimension.join.dimension_column, context);
  std::vector<uint32_t> slots(keys.size());
  lookup.find(keys, slots.data());
  const auto view = lookup.view({column}, context);
  view->codes.with_codes([&](const auto* codes) {
    for (uint32_t& slot : slots) slot = codes[slot];
  });
  return {view->combinations.columns[0], std::move(slots)};
}

Vector sample_column(const Star& star, expression::ColumnKey key, QueryContext& context) {
  const Dimension* dimension = star.dimension_of(key);
  if (!dimension) return sample_of_fact(star, storage::column_of(key), context);
  const auto [values, codes] = sample_of_dimension(star, *dimension, storage::column_of(key), context);
  return values.gather(codes);
}

bool is_true(const Vector& truth, size_t row) {
  return truth.data<int64_t>()[row] != 0 && !truth.is_null(row);
}

template <typename Test>
Bitset bits_where(size_t size, const Test& passes) {
  Bitset bits(size);
  for (size_t first = 0; first < size; first += 64) {
    uint64_t word = 0;
    for (size_t row = std::min(first + 64, size); row-- > first;) word = word * 2 + passes(row);
    bits.mutable_words()[first / 64] = word;
  }
  return bits;
}

/// A condition on one column of a dimension is evaluated once for each value, where those are fewer than the rows.
std::optional<Bitset> passing_by_value(const Star& star, const ExprPtr& condition, QueryContext& context) {
  const Dimension* dimension = deciding_dimension(star, condition);
  const Exprs columns = expression::columns_of({condition});
  if (!dimension || columns.size() > 1) return {};
  const expression::ColumnKey key = columns[0]->column;
  const CodedSample drawn = sample_of_dimension(star, *dimension, storage::column_of(key), context);
  if (drawn.values.size() > drawn.codes.size()) return {};
  const Vector truth = expression::Evaluator(condition, {&key, 1}).evaluate({{drawn.values}, drawn.values.size()});
  std::vector<uint8_t> flags(truth.size());
  for (size_t code = 0; code < flags.size(); ++code) flags[code] = is_true(truth, code);
  return bits_where(drawn.codes.size(), [&](size_t row) { return flags[drawn.codes[row]]; });
}

/// An expression may fail on a row that the query would never give it. That must not fail the query.
std::optional<Batch> try_sample(const Star& star, const Exprs& exprs, QueryContext& context) {
  try {
    return sample(star, exprs, context);
  } catch (const Error& error) {
    if (!is_caused_by_a_value(error)) throw;
    return {};
  }
}

}  // namespace

Batch sample(const Star& star, const Exprs& exprs, QueryContext& context) {
  Batch columns{{}, sample_size(*star.fact)};
  std::vector<expression::ColumnKey> layout;
  for (const ExprPtr& column : expression::columns_of(exprs)) {
    layout.push_back(column->column);
    columns.columns.push_back(sample_column(star, column->column, context));
  }
  Batch result{{}, columns.rows};
  for (const ExprPtr& expr : exprs) result.columns.push_back(expression::Evaluator(expr, layout).evaluate(columns));
  return result;
}

std::optional<Bitset> passing_in_sample(const Star& star, const ExprPtr& condition, QueryContext& context) {
  if (std::optional<Bitset> passing = passing_by_value(star, condition, context)) return passing;
  const std::optional<Batch> drawn = try_sample(star, {condition}, context);
  if (!drawn || drawn->rows == 0) return {};
  return bits_where(drawn->rows, [&](size_t row) { return is_true(drawn->columns[0], row); });
}

double distinct_count(const Star& star, const Exprs& exprs, QueryContext& context) {
  const auto rows = static_cast<double>(star.fact->row_count());
  const std::optional<Batch> drawn = try_sample(star, exprs, context);
  return drawn ? distinct_count(*drawn, rows) : rows;
}

double distinct_count(const Batch& drawn, double table_rows) {
  if (drawn.rows == 0) return table_rows;
  const DistinctRows distinct = distinct_rows(drawn.columns, drawn.rows);
  std::vector<uint32_t> occurrences(distinct.firsts.size());
  for (const uint32_t code : distinct.codes) ++occurrences[code];
  // The estimator of Haas and Stokes: values seen only once stand for those not seen.
  const auto seen = static_cast<double>(occurrences.size());
  const auto seen_once = static_cast<double>(std::ranges::count(occurrences, 1));
  const auto size = static_cast<double>(drawn.rows);
  return std::min(size * seen / (size - seen_once + seen_once * size / std::max(table_rows, size)), table_rows);
}

}  // namespace coppice::planner
