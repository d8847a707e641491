#include "exec/join/joiner.h"

#include <atomic>

#include "common/runtime/error.h"
#include "exec/rows/reorder.h"

namespace coppice::exec {

using planner::JoinKind;

namespace {

/// For each right column, the position of a left column that has the very same value in every match, or else SIZE_MAX.
std::vector<size_t> equal_columns(const planner::JoinMethod& method, const Sides& sides) {
  std::vector<size_t> equal(sides.right.size(), SIZE_MAX);
  const auto position_in = [](const std::vector<expression::ColumnKey>& side,
                              const expression::ExprPtr& expr) -> size_t {
    return expr->kind == expression::ExprKind::Column ? std::ranges::find(side, expr->column) - side.begin() : SIZE_MAX;
  };
  for (const planner::SideComparison& key : method.keys) {
    // Equal doubles may differ in the sign of zero.
    if (key.comparison != expression::Comparison::Equal || key.left->type == TypeId::Double) continue;
    const size_t right = position_in(sides.right, key.right);
    if (right < equal.size()) equal[right] = position_in(sides.left, key.left);
  }
  return equal;
}

/// The pairs of an outer join, in which a left row without a match has no_row.
struct PaddedPairs : Pairs {
  void add(const Pairs& matches, bool allows_several) {
    for (size_t i = 0; i < matches.left.size(); ++i) {
      if (matches.left[i] < unseen && !allows_several) {
        throw Error(sqlstate::cardinality_violation, "more than one row returned by a subquery used as an expression");
      }
      pad_up_to(matches.left[i]);
      add(matches.left[i], matches.right[i]);
    }
  }
  void pad_up_to(size_t row) {
    while (unseen < row) add(unseen, no_row);
  }
  void add(uint32_t left_row, uint32_t right_row) {
    left.push_back(left_row);
    right.push_back(right_row);
    unseen = left_row + 1;
  }

  uint32_t unseen = 0;  ///< the first left row that has no pair yet
};

}  // namespace

Joiner::Joiner(const planner::PhysicalJoinNode& node, const Sides& sides, Batch right, const QueryContext& context)
    : kind_(node.kind), context_(context), equal_columns_(equal_columns(node.method, sides)) {
  if (kind_ == JoinKind::Right || kind_ == JoinKind::Full) matched_.assign(right.rows, 0);
  if (kind_ == JoinKind::Mark) {
    marker_.emplace(node, sides, std::move(right), context);
  } else {
    matcher_.emplace(node.method, sides, std::move(right), context);
  }
}

Generator<Batch> Joiner::join(const Batch& left) {
  if (kind_ == JoinKind::Mark || kind_ == JoinKind::Semi || kind_ == JoinKind::Anti) {
    co_yield mark_or_filter(left);
  } else if (kind_ == JoinKind::Inner || kind_ == JoinKind::Right) {
    for (const Pairs* pairs : matcher_->matches(left)) {
      note_matched(pairs->right);
      co_yield combine(left, *pairs);
    }
  } else {
    for (Batch& batch : join_every_left_row(left)) co_yield std::move(batch);
  }
}

StreamPtr Joiner::unmatched_right_rows(std::vector<Type> left_types) const {
  Buffer<uint32_t> unmatched = rows_where(matched_.size(), [&](size_t row) { return matched_[row] == 0; });
  const size_t rows = unmatched.size();
  auto pad = [this, unmatched = std::move(unmatched), left_types = std::move(left_types)](size_t first, size_t count) {
    Batch batch{{}, count};
    for (const Type type : left_types) batch.columns.push_back(Vector::constant(Value::null(type), count));
    for (const Vector& column : matcher_->right().columns)
      batch.columns.push_back(column.gather(Rows(unmatched).subspan(first, count)));
    return batch;
  };
  return make_rows(rows, std::move(pad), context_);
}

Batch Joiner::mark_or_filter(const Batch& left) const {
  if (kind_ == JoinKind::Mark) {
    Batch marked = left;
    marked.columns.push_back(marker_->mark(left));
    return marked;
  }
  const Buffer<uint8_t> found = matcher_->has_match(left);
  const uint8_t kept = kind_ == JoinKind::Semi ? 1 : 0;
  const Buffer<uint32_t> rows = rows_where(left.rows, [&](size_t row) { return found[row] == kept; });
  return rows.size() == left.rows ? left : left.gather(rows);
}

Generator<Batch> Joiner::join_every_left_row(const Batch& left) {
  PaddedPairs padded;
  padded.left.reserve(left.rows);
  padded.right.reserve(left.rows);
  for (const Pairs* pairs : matcher_->matches(left)) {
    note_matched(pairs->right);
    if (padded.left.size() >= batch_rows && kind_ != JoinKind::Single) {
      co_yield combine(left, padded);
      padded.left.clear();
      padded.right.clear();
    }
    padded.add(*pairs, kind_ != JoinKind::Single);
  }
  padded.pad_up_to(left.rows);
  co_yield combine(left, padded);
}

Batch Joiner::combine(const Batch& left, const Pairs& pairs) const {
  Batch joined = is_every_row(pairs.left, left.rows) ? left : left.gather(pairs.left);
  const bool is_padded = kind_ != JoinKind::Inner && kind_ != JoinKind::Right;
  for (size_t position = 0; position < equal_columns_.size(); ++position) {
    const Vector& column = matcher_->right().columns[position];
    const size_t equal = equal_columns_[position];
    joined.columns.push_back(is_padded           ? column.gather_or_null(pairs.right)
                             : equal == SIZE_MAX ? column.gather(pairs.right)
                                                 : joined.columns[equal].retyped(column.type()));
  }
  return joined;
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
