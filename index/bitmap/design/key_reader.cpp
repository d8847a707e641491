#include "index/bitmap/design/key_reader.h"

#include <algorithm>
#include <numeric>

#include "common/runtime/value_errors.h"

namespace coppice::index {
namespace {

using storage::column_of;
using storage::joined_through;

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
      is_bare_column_(keys.size() == 1 && keys[0]->kind == expression::ExprKind::Column) {
  std::vector<storage::ColumnId> ids;
  for (const expression::ExprPtr& column : expression::columns_of(keys)) {
    columns_.push_back(column->column);
    ids.push_back(column_of(column->column));
  }
  const storage::ColumnId join = columns_.empty() ? 0 : joined_through(columns_[0]);
  if (join != 0 && std::ranges::all_of(columns_, [&](auto column) { return joined_through(column) == join; }) &&
      std::ranges::none_of(keys, [](const auto& key) { return expression::can_fail(*key); })) {
    view_ = lookup_for(columns_[0]).view(std::move(ids), context);
    for (size_t i = 0; i < columns_.size(); ++i) columns_[i] = storage::star_key({join}, view_->columns[i]);
  }
  for (const expression::ExprPtr& key : keys) evaluators_.emplace_back(key, columns_);
  if (view_) shared_keys_ = evaluate(view_->combinations);
}

const KeyLookup& KeyReader::lookup_for(expression::ColumnKey column) const {
  const auto join = std::ranges::find(source_.joins, joined_through(column), &storage::StarJoin::fact_column);
  return key_lookup(*source_.snapshot.find_table(join->dimension), join->dimension_column, context_);
}

TrackedVector<uint32_t> KeyReader::slots_of(expression::ColumnKey column, const storage::Segment& segment, size_t block,
                                            Rows rows) const {
  TrackedVector<uint32_t> slots(rows.size());
  lookup_for(column).find(*segment.column(joined_through(column)).block(block, context_), rows, slots.data());
  return slots;
}

std::vector<Vector> KeyReader::evaluate(const Batch& batch) const {
  std::vector<Vector> keys;
  try {
    for (const expression::Evaluator& evaluator : evaluators_) keys.push_back(evaluator.evaluate(batch));
  } catch (const Error& error) {
    if (source_.reports_failures || !is_caused_by_a_value(error)) throw;
    keys.clear();
  }
  return keys;
}

KeyBlock KeyReader::read(const storage::TableSegment& segment, size_t block) const {
  context_.check();
  KeyBlock out{live_rows(segment, block)};
  if (out.rows.empty()) return out;
  if (view_) {
    out.entries = codes_at(view_->codes, slots_of(columns_[0], *segment.data, block, out.rows));
    out.keys = shared_keys_;
    return out;
  }
  Batch batch{{}, out.rows.size()};
  for (const expression::ColumnKey column : columns_) {
    if (joined_through(column) != 0) {
      const TrackedVector<uint32_t> slots = slots_of(column, *segment.data, block, out.rows);
      batch.columns.push_back(lookup_for(column).column(column_of(column), context_)->gather(slots));
      continue;
    }
    const storage::BlockPtr stored = segment.data->column(column_of(column)).block(block, context_);
    if (is_bare_column_ && stored->form == storage::Block::Form::Dictionary && out.rows.size() == stored->rows) {
      TrackedVector<uint32_t> codes = counting_to(stored->code_count);
      if (stored->has_nulls) codes.push_back(no_row);
      out.entries = codes_at(*stored, out.rows);
      out.keys = {stored->values.gather_or_null(codes)};
      return out;
    }
    batch.columns.push_back(stored->gather(out.rows));
  }
  out.entries = counting_to(out.rows.size());
  out.keys = evaluate(batch);
  return out;
}

void KeyReader::for_all_keys(const std::function<void(const KeyBlock&, double)>& visit) const {
  if (view_) {
    const TrackedVector<uint32_t> all = counting_to(view_->combinations.rows);
    return visit({all, all, shared_keys_}, static_cast<double>(all.size()));
  }
  const auto rows = static_cast<double>(source_.table.row_count());
  for (const storage::TableSegment& segment : source_.table.segments) {
    for (size_t block = 0; block < segment.data->block_count(); ++block) {
      if (const KeyBlock keys = read(segment, block); !keys.keys.empty()) visit(keys, rows);
    }
  }
}

}  // namespace coppice::index
