#include "star/block_reader.h"

#include <numeric>

#include "expression/evaluation/evaluator.h"
#include "star/dimension_columns.h"
#include "star/dimension_index.h"

namespace coppice::star {

void BlockReader::move_to(size_t segment, size_t block) {
  if (visit_ > 0 && segment == segment_ && block == block_) return;
  segment_ = segment;
  block_ = block;
  ++visit_;
  blocks_.clear();
}

const storage::Block& BlockReader::block(storage::ColumnId column) {
  for (const auto& [id, fetched] : blocks_) {
    if (id == column) return *fetched;
  }
  return *blocks_.emplace_back(column, source_ ? source_(column) : segment().column(column).block(block_, context_))
              .second;
}

const Vector& BlockReader::hold(ColumnKey key) {
  for (const auto& [known, values] : looked_up_) {
    if (known == key) return *values;
  }
  return *looked_up_.emplace_back(key, values_by_slot(star_, key, context_)).second;
}

void BlockReader::find_slots(const Dimension& root, Rows rows, uint32_t* slots) {
  if (const storage::ColumnId column = root.lookup.fact_column()) return root.index->find(block(column), rows, slots);
  std::vector<Vector> probes;
  probes.reserve(root.lookup.keys.size());
  for (const storage::Lookup::Key& key : root.lookup.keys) probes.push_back(evaluate(key.probe, rows));
  root.index->find(probes, slots);
}

Vector BlockReader::evaluate(const ExprPtr& expr, Rows rows) {
  if (expr->kind == expression::ExprKind::Column) return read(expr->column, rows);
  const std::vector<ColumnKey> layout = column_keys_of({expr});
  Batch inputs{{}, rows.size()};
  for (const ColumnKey key : layout) inputs.columns.push_back(read(key, rows));
  return expression::Evaluator(expr, layout).evaluate(inputs);
}

Vector BlockReader::read(ColumnKey key, Rows rows) {
  if (const Dimension* root = star_.root_of(key)) {
    Buffer<uint32_t> slots(rows.size());
    find_slots(*root, rows, slots.data());
    return hold(key).gather(slots);
  }
  const storage::Block& values = block(storage::StarColumn::of(key).column);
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

}  // namespace coppice::star
