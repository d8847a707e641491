#include "exec/join/matcher.h"

#include <algorithm>

#include "exec/rows/projection.h"
#include "expression/tree/build.h"

namespace coppice::exec {
namespace {

/// How far the candidates have been listed: so many rows have been `taken` from the range at `next`.
struct RangeCursor {
  size_t next = 0;
  uint32_t taken = 0;
};

/// Fills `pairs`, as large as they are, with the next candidates. `ranges` has those of each of the left `rows`.
void list_pairs(Rows rows, std::span<const RowRange> ranges, RangeCursor& cursor, Pairs& pairs) {
  auto [next, taken] = cursor;
  const size_t size = pairs.left.size();
  uint32_t* lefts = pairs.left.data();
  uint32_t* rights = pairs.right.data();
  for (size_t filled = 0; filled < size;) {
    // The first pair is written unseen, so that ranges of one row or none cost no branch.
    const uint32_t first = ranges[next].first + taken;
    const auto count = static_cast<uint32_t>(std::min<size_t>(ranges[next].end - first, size - filled));
    lefts[filled] = rows[next];
    rights[filled] = first;
    for (uint32_t i = 1; i < count; ++i) {
      lefts[filled + i] = rows[next];
      rights[filled + i] = first + i;
    }
    filled += count;
    if (first + count < ranges[next].end) [[unlikely]] {
      taken += count;
    } else {
      taken = 0;
      ++next;
    }
  }
  cursor = {next, taken};
}

}  // namespace

Matcher::Matcher(const planner::JoinMethod& method, const Sides& sides, Batch right, const QueryContext& context)
    : context_(context), right_(std::move(right)) {
  if (right_.rows == 0) return;
  if (method.kind == planner::JoinMethod::Kind::Hash) index_ = make_hash_index(method, sides, right_, context);
  if (method.kind == planner::JoinMethod::Kind::Range) index_ = make_sorted_index(method, sides, right_, context);
  if (method.residual.empty()) return;

  const std::vector<expression::ColumnKey> read = keys_of(expression::columns_of(method.residual));
  std::vector<expression::ColumnKey> layout;
  for (auto [side, checked] : {std::pair(&sides.left, &checked_left_), std::pair(&sides.right, &checked_right_)}) {
    for (size_t position = 0; position < side->size(); ++position) {
      if (std::ranges::find(read, (*side)[position]) == read.end()) continue;
      checked->push_back(position);
      layout.push_back((*side)[position]);
    }
  }
  check_.emplace(expression::make_and(method.residual), layout);
}

Generator<const Pairs*> Matcher::matches(const Batch& left) const {
  return check_candidates(left, consecutive_rows(0, left.rows), candidates(left));
}

Buffer<uint8_t> Matcher::has_match(const Batch& left) const {
  Buffer<RowRange> untried = candidates(left);
  Buffer<uint8_t> found(left.rows, 0);
  if (!check_) {
    for (size_t row = 0; row < left.rows; ++row) found[row] = untried[row].empty() ? 0 : 1;
    return found;
  }
  // One match settles a row, so each round tries only a few more of its candidates than the last.
  Buffer<uint32_t> open = consecutive_rows(0, left.rows);
  for (uint64_t quota = 1; !open.empty(); quota *= 4) {
    Buffer<RowRange> tried(open.size());
    for (size_t i = 0; i < open.size(); ++i) {
      RowRange& range = untried[open[i]];
      tried[i] = {range.first, range.first + static_cast<uint32_t>(std::min<uint64_t>(quota, range.size()))};
      range.first = tried[i].end;
    }
    for (const Pairs* pairs : check_candidates(left, open, std::move(tried))) {
      for (const uint32_t row : pairs->left) found[row] = 1;
    }
    std::erase_if(open, [&](uint32_t row) { return found[row] != 0 || untried[row].empty(); });
  }
  return found;
}

Buffer<RowRange> Matcher::candidates(const Batch& left) const {
  if (index_) return index_->find(left);
  return Buffer<RowRange>(left.rows, RowRange{0, static_cast<uint32_t>(right_.rows)});
}

Generator<const Pairs*> Matcher::check_candidates(const Batch& left, Buffer<uint32_t> rows,
                                                  Buffer<RowRange> ranges) const {
  size_t total = 0;
  for (const RowRange& range : ranges) total += range.size();
  Pairs pairs;
  RangeCursor cursor;
  while (total > 0) {
    context_.check();
    const size_t size = std::min(total, batch_rows);
    total -= size;
    pairs.left.resize(size);
    pairs.right.resize(size);
    list_pairs(rows, ranges, cursor, pairs);
    if (check_) keep_matches(left, pairs);
    if (!pairs.left.empty()) co_yield &pairs;
  }
}

void Matcher::keep_matches(const Batch& left, Pairs& pairs) const {
  Batch joined{{}, pairs.left.size()};
  joined.columns.reserve(checked_left_.size() + checked_right_.size());
  for (const size_t column : checked_left_) joined.columns.push_back(left.columns[column].gather(pairs.left));
  for (const size_t column : checked_right_) joined.columns.push_back(right_.columns[column].gather(pairs.right));
  Buffer<uint32_t> kept(joined.rows);
  const size_t count = check_->select(joined, kept.data());
  if (count == joined.rows) return;
  for (size_t i = 0; i < count; ++i) {
    pairs.left[i] = pairs.left[kept[i]];
    pairs.right[i] = pairs.right[kept[i]];
  }
  pairs.left.resize(count);
  pairs.right.resize(count);
}

}  // namespace coppice::exec
