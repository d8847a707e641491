#include "star/dimension_columns.h"

#include <algorithm>

#include "algorithms/distinct_rows.h"
#include "common/vectors/vector_builder.h"
#include "expression/evaluation/evaluator.h"
#include "star/dimension_index.h"

namespace coppice::star {
namespace {

/// Returns the key of these columns in the Memo of their root's table. It omits the root's probes, so that all stars
/// share the cached result.
std::string memo_key(const Star& star, std::span<const ColumnKey> columns) {
  ByteWriter key;
  for (const ColumnKey column : columns) {
    key.text(star.dimension_of(column)->path);
    key.count(storage::StarColumn::of(column).column);
  }
  return star.root_of(columns[0])->index->name() + key.bytes();
}

Vector arrange_by_slot(const Star& star, ColumnKey column, QueryContext& context) {
  const Dimension& dimension = *star.dimension_of(column);
  const Vector values = read_live_rows(*dimension.table, storage::StarColumn::of(column).column, context);
  if (dimension.root == dimension.lookup.id) return values.gather_or_null(dimension.index->rows());

  const std::vector<ColumnKey> layout = column_keys_of(dimension.lookup.probes());
  Batch parents{{}, star.root_of(column)->index->rows().size()};
  for (const ColumnKey key : layout) parents.columns.push_back(arrange_by_slot(star, key, context));
  std::vector<Vector> probes;
  for (const ExprPtr& probe : dimension.lookup.probes())
    probes.push_back(expression::Evaluator(probe, layout).evaluate(parents));
  Buffer<uint32_t> rows(parents.rows);
  dimension.index->find(probes, rows.data());
  for (uint32_t& row : rows) row = dimension.index->rows()[row];
  return values.gather_or_null(rows);
}

storage::Block narrow_codes(const DistinctRows& distinct) {
  storage::Block block{.type = TypeId::BigInt, .form = storage::Block::Form::Offsets};
  block.rows = distinct.codes.size();
  block.code_count = distinct.firsts.size();
  block.code_width = block.code_count <= UINT8_MAX ? 1 : block.code_count <= UINT16_MAX ? 2 : 4;
  block.codes = allocate_shared_bytes(size_t{block.rows} * block.code_width);
  block.with_codes(
      [&]<typename Code>(const Code* codes) { std::ranges::copy(distinct.codes, const_cast<Code*>(codes)); });
  return block;
}

DimensionView single_view(const Star& star, ColumnKey column, QueryContext& context) {
  const Vector values = arrange_by_slot(star, column, context);
  const DistinctRows distinct = identical_rows(values);
  // Copy the values, so that the blocks that own their text can be evicted.
  VectorBuilder copy(values.type(), distinct.firsts.size());
  copy.append_all(values.gather(distinct.firsts));
  return {{}, {{copy.finish()}, distinct.firsts.size()}, narrow_codes(distinct)};
}

DimensionView combined_view(const Star& star, std::span<const ColumnKey> columns, QueryContext& context) {
  std::vector<Vector> values;
  std::vector<Vector> codes;
  for (const ColumnKey column : columns) {
    const DimensionView single = view_of(star, {column}, context);
    values.push_back(single.combinations.columns[0]);
    codes.push_back(single.codes.read(0, single.codes.rows));
  }
  const DistinctRows distinct = distinct_rows(codes, codes[0].size());
  DimensionView view{{}, {{}, distinct.firsts.size()}, narrow_codes(distinct)};
  Buffer<uint32_t> rows(distinct.firsts.size());
  for (size_t i = 0; i < columns.size(); ++i) {
    for (size_t row = 0; row < rows.size(); ++row) rows[row] = codes[i].data<int64_t>()[distinct.firsts[row]];
    view.combinations.columns.push_back(values[i].gather(rows));
  }
  return view;
}

}  // namespace

std::shared_ptr<const Vector> values_by_slot(const Star& star, ColumnKey column, QueryContext& context) {
  return star.root_of(column)->table->memo.get<Vector>(memo_key(star, {&column, 1}),
                                                       [&] { return arrange_by_slot(star, column, context); });
}

size_t DimensionView::bytes() const {
  size_t total = codes.bytes();
  for (const Vector& column : combinations.columns) total += column.bytes();
  return total;
}

DimensionView view_of(const Star& star, std::vector<ColumnKey> columns, QueryContext& context) {
  std::ranges::sort(columns);
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  DimensionView view = *star.root_of(columns[0])->table->memo.get<DimensionView>(memo_key(star, columns), [&] {
    return columns.size() == 1 ? single_view(star, columns[0], context) : combined_view(star, columns, context);
  });
  view.layout = std::move(columns);
  return view;
}

bool has_few_values(const Star& star, ColumnKey column, size_t limit, QueryContext& context) {
  const storage::Lookup& root = star.root_of(column)->lookup;
  const bool is_key = root.keys.size() == 1 && column == root.key_of(root.keys[0].column);
  return !is_key && view_of(star, {column}, context).combinations.rows <= limit;
}

}  // namespace coppice::star
