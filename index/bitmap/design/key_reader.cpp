#include "index/bitmap/design/key_reader.h"

#include <algorithm>
#include <numeric>

#include "common/runtime/value_errors.h"

namespace coppice::index {
namespace {

TrackedVector<uint32_t> counting_to(size_t count) {
  TrackedVector<uint32_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

TrackedVector<uint32_t> live_rows(const storage::TableSegment& segment, size_t block) {
  const size_t first = block * storage::block_rows;
  TrackedVector<uint32_t> rows = counting_to(std::min<size_t>(storage::block_rows, segment.data->rows() - first));
  if (segment.deleted) std::erase_if(rows, [&](uint32_t row) { return segment.deleted->test(first + row); });
  return rows;
}

TrackedVector<uint32_t> codes_at(const storage::Block& block, TrackedVector<uint32_t> rows) {
  block.with_codes([&](const auto* codes) {
    for (uint32_t& row : rows) row = codes[row];
  });
  return rows;
}

}  // namespace

KeyReader::KeyReader(const IndexSource& source, const expression::Exprs& keys, QueryContext& context)
    : source_(source),
      context_(context),
      columns_(star::column_keys_of(keys)),
      is_bare_column_(keys.size() == 1 && keys[0]->kind == expression::ExprKind::Column),
      reader_(source.star, context) {
  if (source.star.sole_root(keys) && std::ranges::none_of(keys, [](const auto& key) { return can_fail(*key); })) {
    view_ = view_of(source.star, columns_, context);
    columns_ = view_->layout;
  }
  for (const expression::ExprPtr& key : keys) evaluators_.emplace_back(key, columns_);
  if (view_) shared_keys_ = evaluate(view_->combinations);
  for (const expression::ColumnKey column : columns_) {
    if (!view_ && storage::is_looked_up(column)) reader_.hold(column);
  }
}

std::vector<Vector> KeyReader::evaluate(const Batch& batch) const {
  std::vector<Vector> keys;
  try {
    for (const expression::Evaluator& evaluator : evaluators_) keys.push_back(evaluator.evaluate(batch));
  } catch (const Error& error) {
    if (source_.reports_failures || !is_data_error(error)) throw;
    keys.clear();
  }
  return keys;
}

KeyBlock KeyReader::read(const storage::TableSegment& segment, size_t block) const {
  context_.check();
  KeyBlock out{live_rows(segment, block)};
  if (out.rows.empty()) return out;
  star::BlockReader reader = reader_;
  reader.move_to(&segment - source_.star.fact->segments.data(), block);
  if (view_) {
    TrackedVector<uint32_t> slots(out.rows.size());
    reader.find_slots(*source_.star.root_of(columns_[0]), out.rows, slots.data());
    out.entries = codes_at(view_->codes, std::move(slots));
    out.keys = shared_keys_;
    return out;
  }
  if (is_bare_column_ && !storage::is_looked_up(columns_[0])) {
    const storage::Block& stored = reader.block(storage::StarColumn::of(columns_[0]).column);
    if (stored.form == storage::Block::Form::Dictionary && out.rows.size() == stored.rows) {
      out.entries = codes_at(stored, out.rows);
      out.keys = {star::values_of_codes(stored)};
      return out;
    }
  }
  Batch batch{{}, out.rows.size()};
  for (const expression::ColumnKey column : columns_) batch.columns.push_back(reader.read(column, out.rows));
  out.entries = counting_to(out.rows.size());
  out.keys = evaluate(batch);
  return out;
}

void KeyReader::for_all_keys(const std::function<void(const KeyBlock&, double)>& visit) const {
  if (view_) {
    const TrackedVector<uint32_t> all = counting_to(view_->combinations.rows);
    return visit({all, all, shared_keys_}, static_cast<double>(all.size()));
  }
  const auto rows = static_cast<double>(source_.star.fact->row_count());
  for (const storage::TableSegment& segment : source_.star.fact->segments) {
    for (size_t block = 0; block < segment.data->block_count(); ++block) {
      if (const KeyBlock keys = read(segment, block); !keys.keys.empty()) visit(keys, rows);
    }
  }
}

}  // namespace coppice::index
