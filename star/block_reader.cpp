#include "star/block_reader.h"

#include <numeric>

namespace coppice::exec {

const index::KeyLookup& lookup_of(const planner::Dimension& dimension, QueryContext& context) {
  return index::key_lookup(*dimension.table, dimension.join.dimension_column, context);
}

void BlockReader::move_to(size_t segment, size_t block) {
  segment_ = segment;
  block_ = block;
  ++visit_;
  blocks_.clear();
}

const storage::Block& BlockReader::block(storage::ColumnId column) {
  for (const auto& [id, fetched] : blocks_) {
    if (id == column) return *fetched;
  }
  return *blocks_.emplace_back(column, segment().column(column).block(block_, context_)).second;
}

Vector BlockReader::read(expression::ColumnKey key, Rows rows) {
  if (const planner::Dimension* dimension = star_.dimension_of(key)) {
    const index::KeyLookup& lookup = lookup_of(*dimension, context_);
    slots_.resize(rows.size());
    lookup.find(block(dimension->join.fact_column), rows, slots_.data());
    return lookup.column(storage::column_of(key), context_)->gather(slots_);
  }
  const storage::Block& values = block(storage::column_of(key));
  const bool contiguous = !rows.empty() && rows.back() - rows.front() + 1 == rows.size();
  return contiguous ? values.read(rows.front(), rows.size()) : values.gather(rows);
}

Vector values_of_codes(const storage::Block& block) {
  Vector values = block.values;
  if (block.form == storage::Block::Form::Offsets) {
    values = Vector(block.type, block.code_count);
    std::iota(values.mutable_data<uint64_t>(), values.mutable_data<uint64_t>() + values.size(),
              block.base + uint64_t{0});
  }
  if (!block.has_nulls) return values;
  const Vector parts[] = {values, Vector::constant(Value::null(block.type), 1)};
  return concatenate(block.type, parts);
}

}  // namespace coppice::exec
