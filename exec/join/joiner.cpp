#include "exec/join/joiner.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "exec/rows/delivery.h"
#include "exec/rows/reorder.h"

namespace coppice::exec {

using planner::JoinKind;

namespace {

/// For each right column, the position of a left column that has the very same value in every match, or else SIZE_MAX.
std::vector<size_t> twins_of(const expression::Exprs& conditions, const Sides& sides) {
  std::vector<size_t> twins(sides.right.size(), SIZE_MAX);
  const auto position_in = [](const std::vector<expression::ColumnKey>& side,
                              const expression::ExprPtr& expr) -> size_t {
    return expr->kind == expression::ExprKind::Column ? std::ranges::find(side, expr->column) - side.begin() : SIZE_MAX;
  };
  for (const expression::ExprPtr& condition : conditions) {
    const auto apart = compare_sides(condition, sides);
    // Equal doubles may differ in the sign of zero.
    if (!apart || apart->comparison != expression::Comparison::Equal || apart->left->type == TypeId::Double) continue;
    const size_t right = position_in(sides.right, apart->right);
    if (right < twins.size()) twins[right] = position_in(sides.left, apart->left);
  }
  return twins;
}

}  // namespace

Joiner::Joiner(const planner::JoinNode& node, const Sides& sides, Batch right, Sink& sink, const QueryContext& context)
    : kind_(node.kind), sink_(sink), context_(context), twins_(twins_of(node.conditions, sides)) {
  if (kind_ == JoinKind::Right || kind_ == JoinKind::Full) matched_.assign(right.rows, 0);
  if (kind_ == JoinKind::Mark) {
    marker_.emplace(node, sides, std::move(right), context);
  } else {
    matcher_.emplace(node.conditions, sides, std::move(right), context);
  }
}

bool Joiner::consume(size_t worker, const Batch& left) {
  const auto yield = [&] {
    if (kind_ == JoinKind::Mark) return yield_marked(worker, left);
    if (kind_ == JoinKind::Semi || kind_ == JoinKind::Anti) return yield_filtered(worker, left);
    if (kind_ == JoinKind::Inner || kind_ == JoinKind::Right) return yield_matches(worker, left);
    return yield_every_left_row(worker, left);
  };
  if (left.rows > 0 && !yield()) wanted_ = false;
  return wanted_;
}

void Joiner::finish(std::span<const Type> left_types) {
  if (matched_.empty() || !wanted_) return;
  const Buffer<uint32_t> unmatched = rows_where(matched_.size(), [&](size_t row) { return matched_[row] == 0; });
  const auto pad = [&](size_t first, size_t count) {
    Batch batch{{}, count};
    for (const Type type : left_types) batch.columns.push_back(Vector::constant(Value::null(type), count));
    for (const Vector& column : matcher_->right().columns) {
      batch.columns.push_back(column.gather(Rows(unmatched).subspan(first, count)));
    }
    return batch;
  };
  deliver_rows(unmatched.size(), pad, sink_, context_);
}

bool Joiner::yield_marked(size_t worker, const Batch& left) {
  Batch marked = left;
  marked.columns.push_back(marker_->mark(left));
  return sink_.consume(worker, marked);
}

bool Joiner::yield_filtered(size_t worker, const Batch& left) {
  const Buffer<uint8_t> found = matcher_->has_match(left);
  const uint8_t kept = kind_ == JoinKind::Semi ? 1 : 0;
  const Buffer<uint32_t> rows = rows_where(left.rows, [&](size_t row) { return found[row] == kept; });
  if (rows.empty()) return true;
  return rows.size() == left.rows ? sink_.consume(worker, left) : sink_.consume(worker, left.gather(rows));
}

bool Joiner::yield_matches(size_t worker, const Batch& left) {
  return matcher_->for_each_match(left, [&](const Pairs& pairs) {
    note_matched(pairs.right);
    return yield_pairs(worker, left, pairs);
  });
}

bool Joiner::yield_every_left_row(size_t worker, const Batch& left) {
  Pairs padded;
  uint32_t unseen = 0;
  const auto add = [&](uint32_t left_row, uint32_t right_row) {
    padded.left.push_back(left_row);
    padded.right.push_back(right_row);
    unseen = left_row + 1;
  };
  const bool wanted = matcher_->for_each_match(left, [&](const Pairs& pairs) {
    note_matched(pairs.right);
    if (padded.left.size() >= batch_rows && !yield_pairs(worker, left, std::exchange(padded, {}))) return false;
    padded.left.reserve(left.rows);
    padded.right.reserve(left.rows);
    for (size_t i = 0; i < pairs.left.size(); ++i) {
      if (pairs.left[i] < unseen && kind_ == JoinKind::Single) {
        throw Error(sqlstate::cardinality_violation, "more than one row returned by a subquery used as an expression");
      }
      while (unseen < pairs.left[i]) add(unseen, no_row);
      add(pairs.left[i], pairs.right[i]);
    }
    return true;
  });
  while (unseen < left.rows) add(unseen, no_row);
  return wanted && yield_pairs(worker, left, padded);
}

bool Joiner::yield_pairs(size_t worker, const Batch& left, const Pairs& pairs) {
  Batch joined = is_every_row(pairs.left, left.rows) ? left : left.gather(pairs.left);
  const bool is_padded = kind_ != JoinKind::Inner && kind_ != JoinKind::Right;
  for (size_t position = 0; position < twins_.size(); ++position) {
    const Vector& column = matcher_->right().columns[position];
    if (is_padded) {
      joined.columns.push_back(column.gather_or_null(pairs.right));
    } else {
      const size_t twin = twins_[position];
      joined.columns.push_back(twin == SIZE_MAX ? column.gather(pairs.right)
                                                : joined.columns[twin].retyped(column.type()));
    }
  }
  return wanted_ && sink_.consume(worker, joined);
}

void Joiner::note_matched(Rows right_rows) {
  if (matched_.empty()) return;
  for (const uint32_t row : right_rows) {
    // Reading first keeps threads from taking a line from each other for a row that is marked already.
    const std::atomic_ref matched(matched_[row]);
    if (matched.load(std::memory_order_relaxed) == 0) matched.store(1, std::memory_order_relaxed);
  }
}

}  // namespace coppice::exec
