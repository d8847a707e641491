#include "planner/statistics/sample.h"

#include <algorithm>

#include "algorithms/distinct_rows.h"
#include "common/runtime/value_errors.h"
#include "common/types/hash.h"
#include "common/vectors/vector_builder.h"
#include "expression/evaluation/evaluator.h"
#include "star/block_reader.h"
#include "star/dimension_columns.h"
#include "star/dimension_conditions.h"
#include "star/dimension_index.h"

namespace coppice::planner {
namespace {

using expression::ExprPtr;
using expression::Exprs;
using star::Dimension;
using star::Star;
using storage::ColumnId;

// The sample consists of patches of random rows from evenly spaced blocks, so it reads few blocks. Each segment caches
// its patches, so a table that changes constantly is not sampled again from scratch.
constexpr size_t patch_count = 64;
constexpr size_t patch_rows = 64;

Vector read_patch(const storage::Segment& segment, ColumnId column, size_t block, size_t repeat,
                  QueryContext& context) {
  const uint64_t place = block * patch_count + repeat;
  const auto read = [&] {
    const storage::BlockPtr data = segment.column(column).block(block, context);
    // Patches of the same block take adjacent rows within each stride, so no row is sampled twice.
    const size_t stride = std::max<size_t>(data->rows / patch_rows, 1);
    std::vector<uint32_t> rows(patch_rows);
    for (size_t i = 0; i < patch_rows; ++i) {
      rows[i] = (i * stride + (hash_of(static_cast<int64_t>(block * patch_rows + i)) % stride + repeat) % stride) %
                data->rows;
    }
    VectorBuilder copy(data->type, patch_rows);
    copy.append_all(data->gather(rows));
    return copy.finish();
  };
  return *segment.memo.get<Vector>(uint64_t{column} << 32 | place, read);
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
  if (rows <= patch_count * patch_rows) return star::read_live_rows(table, column, context);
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

/// Returns a reader that presents the sample as a block of the fact table, which must not be empty.
star::BlockReader sample_reader(const Star& star, QueryContext& context) {
  const auto block_of = [&table = *star.fact, &context](ColumnId column) {
    return table.memo.get<storage::Block>(column,
                                          [&] { return storage::encode_block(draw_column(table, column, context)); });
  };
  return {star, block_of, context};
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

/// Evaluates a condition on one column of a dimension once per distinct value, if there are fewer values than rows.
std::optional<Bitset> passing_by_value(const Star& star, const ExprPtr& condition, QueryContext& context) {
  const Dimension* root = deciding_dimension(star, condition);
  const std::vector<expression::ColumnKey> columns = star::column_keys_of({condition});
  const size_t rows = sample_size(*star.fact);
  if (!root || columns.size() > 1 || rows == 0) return {};
  const star::DimensionView view = view_of(star, columns, context);
  if (view.combinations.rows > rows) return {};
  const Vector truth = expression::Evaluator(condition, columns).evaluate(view.combinations);
  std::vector<uint8_t> flags(truth.size());
  for (size_t code = 0; code < flags.size(); ++code) flags[code] = is_true(truth, code);
  Buffer<uint32_t> slots(rows);
  sample_reader(star, context).find_slots(*root, consecutive_rows(0, rows), slots.data());
  return view.codes.with_codes(
      [&](const auto* codes) { return bits_where(rows, [&](size_t row) { return flags[codes[slots[row]]]; }); });
}

/// An expression may fail on a sampled row that the query would never evaluate it on. That must not fail the query.
std::optional<Batch> try_sample(const Star& star, const Exprs& exprs, QueryContext& context) {
  if (std::ranges::any_of(exprs, [](const ExprPtr& expr) { return star::has_parameter(*expr); })) return {};
  try {
    return sample(star, exprs, context);
  } catch (const Error& error) {
    if (!is_data_error(error)) throw;
    return {};
  }
}

}  // namespace

Batch sample(const Star& star, const Exprs& exprs, QueryContext& context) {
  const Buffer<uint32_t> rows = consecutive_rows(0, sample_size(*star.fact));
  star::BlockReader reader = sample_reader(star, context);
  Batch result{{}, rows.size()};
  for (const ExprPtr& expr : exprs)
    result.columns.push_back(rows.empty() ? Vector(expr->type, 0) : reader.evaluate(expr, rows));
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
  // The estimator of Haas and Stokes, which infers the number of unseen values from those seen only once.
  const auto seen = static_cast<double>(occurrences.size());
  const auto seen_once = static_cast<double>(std::ranges::count(occurrences, 1));
  const auto size = static_cast<double>(drawn.rows);
  return std::min(size * seen / (size - seen_once + seen_once * size / std::max(table_rows, size)), table_rows);
}

}  // namespace coppice::planner
