#include <algorithm>

#include "algorithms/sort_order.h"
#include "exec/join/join_index.h"
#include "exec/rows/projection.h"
#include "exec/rows/reorder.h"

namespace coppice::exec {
namespace {

using expression::Comparison;

/// The right rows are sorted by one key, and each bound on it is a binary search.
class SortedIndex final : public JoinIndex {
 public:
  SortedIndex(std::span<const planner::SideComparison> bounds, const Sides& sides, Batch& right,
              const QueryContext& context) {
    for (const planner::SideComparison& bound : bounds) {
      bounds_.add(bound.left, sides.left);
      comparisons_.push_back(bound.comparison);
    }
    Batch key = Projection({bounds[0].right}, sides.right).apply(right);
    const SortColumn ascending;
    const Buffer<uint32_t> order = sort_order(key, {&ascending, 1}, context);
    key_ = reorder(std::move(key), order, context).columns[0];
    right = reorder(std::move(right), order, context);
    const uint8_t* nulls = key_.nulls();
    known_keys_ = static_cast<uint32_t>(nulls ? std::count(nulls, nulls + right.rows, 0) : right.rows);
  }

  Buffer<RowRange> find(const Batch& left) const override {
    const Batch bounds = bounds_.apply(left);
    Buffer<RowRange> ranges(left.rows, RowRange{0, known_keys_});
    for (size_t i = 0; i < comparisons_.size(); ++i) {
      with_physical_type(key_.type(), [&]<typename T>() { narrow<T>(bounds.columns[i], comparisons_[i], ranges); });
    }
    return ranges;
  }

 private:
  /// Keeps the rows where `bound comparison key` is true.
  template <typename T>
  void narrow(const Vector& bounds, Comparison comparison, std::span<RowRange> ranges) const {
    const bool is_lower = comparison == Comparison::Less || comparison == Comparison::LessOrEqual;
    const int past_equal = comparison == Comparison::Less || comparison == Comparison::GreaterOrEqual ? 1 : 0;
    const T* keys = key_.data<T>();
    for (size_t row = 0; row < ranges.size(); ++row) {
      RowRange& range = ranges[row];
      if (bounds.is_null(row)) range.end = range.first;
      const T* cut = std::partition_point(keys + range.first, keys + range.end,
                                          [&](T key) { return three_way(key, bounds.data<T>()[row]) < past_equal; });
      (is_lower ? range.first : range.end) = static_cast<uint32_t>(cut - keys);
    }
  }

  Projection bounds_;
  std::vector<Comparison> comparisons_;
  Vector key_;
  uint32_t known_keys_ = 0;  // the NULLs come after them
};

}  // namespace

std::unique_ptr<JoinIndex> make_sorted_index(const planner::JoinMethod& method, const Sides& sides, Batch& right,
                                             const QueryContext& context) {
  return std::make_unique<SortedIndex>(method.keys, sides, right, context);
}

}  // namespace coppice::exec
