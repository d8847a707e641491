#include "planner/access/cube/removed_rows.h"

#include <algorithm>

#include "common/types/ordering.h"
#include "star/block_reader.h"

namespace coppice::planner {
namespace {

/// Returns the minimum or maximum of `start` and `values`, ignoring NULLs.
Value extreme_of(const Vector& values, bool least, Value start) {
  size_t best = values.size();
  with_physical_type(values.type(), [&]<typename T>() {
    const T* data = values.data<T>();
    for (size_t row = 0; row < values.size(); ++row) {
      if (!values.is_null(row) && (best == values.size() || (three_way(data[row], data[best]) < 0) == least))
        best = row;
    }
  });
  if (best == values.size()) return start;
  Value found = values.value(best);
  return start.is_null() || (found < start) == least ? found : start;
}

}  // namespace

RemovedRows::RemovedRows(Star star, QueryContext& context) : star_(std::move(star)), context_(context) {
  constexpr size_t block_words = storage::block_rows / 64;
  std::vector<uint32_t> positions(storage::block_rows + 16);
  for (const storage::SegmentRows& part : *star_.rows) {
    const std::span<const uint64_t> words = part.only->words();
    for (size_t first = 0; first < words.size(); first += block_words) {
      const size_t found =
          positions_of_bits(words.subspan(first, std::min(block_words, words.size() - first)), 0, positions.data());
      BlockRows removed{part.segment, first / block_words, {positions.data(), positions.data() + found}};
      std::erase_if(removed.rows,
                    [&](size_t row) { return first * 64 + row < part.begin || first * 64 + row >= part.end; });
      count_ += removed.rows.size();
      if (!removed.rows.empty()) blocks_.push_back(std::move(removed));
    }
  }
  for (const ExprPtr& condition : star_.conditions) {
    if (!empty()) keep_where(condition);
  }
}

Vector RemovedRows::evaluate(const ExprPtr& expr) const {
  star::BlockReader reader(star_, context_);
  std::vector<Vector> parts;
  parts.reserve(blocks_.size());
  for (const BlockRows& removed : blocks_) {
    reader.move_to(removed.segment, removed.block);
    parts.push_back(reader.evaluate(expr, removed.rows));
  }
  return concatenate(expr->type, parts);
}

void RemovedRows::keep_where(const ExprPtr& condition) {
  const Vector truth = evaluate(condition);
  size_t next = 0;
  count_ = 0;
  for (BlockRows& removed : blocks_) {
    size_t kept = 0;
    for (const uint32_t row : removed.rows) {
      if (!truth.is_null(next) && truth.data<int64_t>()[next] != 0) removed.rows[kept++] = row;
      ++next;
    }
    removed.rows.resize(kept);
    count_ += kept;
  }
  std::erase_if(blocks_, [](const BlockRows& removed) { return removed.rows.empty(); });
}

bool RemovedRows::may_decide(const cube::Design& design, const std::vector<size_t>& states,
                             const cube::ForestSearch& cells) const {
  using Extreme = expression::StateTraits::Extreme;
  const auto is_min = [&](size_t i) { return design.states[states[i]].traits().extreme == Extreme::Least; };
  for (const size_t state : states) {
    if (design.states[state].traits().extreme == Extreme::None) return true;
  }
  // A value that is greater than every cell's minimum cannot be the minimum of any cell, and likewise for maxima.
  std::vector<Value> weakest(states.size());
  uint64_t pages = 0;
  for (const Batch& batch : cells.read(0, states, pages, context_)) {
    for (size_t i = 0; i < states.size(); ++i) weakest[i] = extreme_of(batch.columns[i], !is_min(i), weakest[i]);
  }
  for (size_t i = 0; i < states.size(); ++i) {
    const Value strongest = extreme_of(evaluate(design.states[states[i]].argument()), is_min(i), {});
    if (strongest.is_null() || weakest[i].is_null()) continue;
    if (is_min(i) ? !(weakest[i] < strongest) : !(strongest < weakest[i])) return true;
  }
  return false;
}

}  // namespace coppice::planner
