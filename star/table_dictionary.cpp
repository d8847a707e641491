#include "star/table_dictionary.h"

#include "algorithms/distinct_rows.h"
#include "common/vectors/vector_builder.h"
#include "star/block_reader.h"

namespace coppice::star {
namespace {

constexpr size_t max_values = 1 << 14;

/// Sets `values` to the distinct values of `parts`, and `positions` to where each part's values are among them. Returns
/// false if there are too many.
bool merge(Type type, const std::vector<Vector>& parts, Vector& values,
           std::vector<TrackedVector<uint16_t>>& positions) {
  const Vector all = concatenate(type, parts);
  const DistinctRows distinct = identical_rows(all);
  if (distinct.firsts.size() > max_values) return false;
  // Copy the values, so that the blocks can be evicted.
  VectorBuilder copy(type, distinct.firsts.size());
  copy.append_all(all.gather(distinct.firsts));
  values = copy.finish();
  auto next = distinct.codes.begin();
  for (const Vector& part : parts) {
    positions.emplace_back(next, next + part.size());
    next += part.size();
  }
  return true;
}

SegmentDictionary read_segment(const storage::Segment& segment, const storage::Column& column, QueryContext& context) {
  std::vector<Vector> entries;
  for (size_t index = 0; index < segment.block_count(); ++index) {
    context.check();
    const storage::BlockPtr block = segment.column(column.id).block(index, context);
    if ((block->is_coded() ? block->code_count : block->rows) > max_values) return {};
    entries.push_back(block->is_coded() ? values_of_codes(*block) : block->values);
  }
  SegmentDictionary dictionary;
  dictionary.is_small = merge(column.type, entries, dictionary.values, dictionary.of_entries);
  return dictionary;
}

TableDictionary read_table(const storage::Table& table, const storage::Column& column, QueryContext& context) {
  TableDictionary dictionary;
  std::vector<Vector> values;
  for (const storage::TableSegment& segment : table.segments) {
    const auto read = [&] { return read_segment(*segment.data, column, context); };
    dictionary.segments.push_back(segment.data->memo.get<SegmentDictionary>(column.id, read));
    if (!dictionary.segments.back()->is_small) return {};
    values.push_back(dictionary.segments.back()->values);
  }
  dictionary.is_small = merge(column.type, values, dictionary.values, dictionary.of_segment_values);
  return dictionary;
}

size_t bytes_of(const Vector& values, const std::vector<TrackedVector<uint16_t>>& positions) {
  size_t total = values.bytes();
  for (const auto& part : positions) total += part.size() * sizeof(uint16_t);
  return total;
}

}  // namespace

size_t SegmentDictionary::bytes() const {
  return bytes_of(values, of_entries);
}

size_t TableDictionary::bytes() const {
  size_t total = bytes_of(values, of_segment_values);
  // Count the segments' dictionaries too, since this object keeps them alive after they are evicted.
  for (const auto& segment : segments) total += segment->bytes();
  return total;
}

std::shared_ptr<const TableDictionary> table_dictionary(const storage::Table& table, storage::ColumnId column,
                                                        QueryContext& context) {
  return table.memo.get<TableDictionary>(column,
                                         [&] { return read_table(table, *table.find_column(column), context); });
}

}  // namespace coppice::star
