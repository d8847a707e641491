#include <algorithm>
#include <bit>
#include <limits>

#include "algorithms/radix_sort.h"
#include "algorithms/row_hash.h"
#include "common/runtime/row_tasks.h"
#include "common/types/hash.h"
#include "exec/join/join_index.h"
#include "exec/rows/projection.h"
#include "exec/rows/reorder.h"

namespace coppice::exec {
namespace {

using expression::Comparison;

/// A bucket of up to so many rows is searched without a branch.
constexpr uint32_t small_bucket = 4;
constexpr size_t lookahead = 16;

struct Keys {
  Projection left;
  Projection right;
  std::vector<size_t> strict;  ///< the keys on which NULL matches nothing

  bool has_exact_hash = false;
};

/// The right rows are sorted by their key's code, so equal keys lie together, and a directory tells where each bucket
/// of codes starts. The code is a hash; for one integer key with few gaps it is the key itself, and its own bucket.
class HashIndex final : public JoinIndex {
 public:
  HashIndex(Keys keys, Batch& right, const QueryContext& context)
      : keys_(std::move(keys)),
        is_direct_(keys_.has_exact_hash && keys_.left.types()[0].physical() == Physical::Int64) {
    Buffer<uint32_t> order(right.rows);
    Buffer<KeyedRow> entries = read_codes(right, order, context);
    choose_buckets(entries, context);
    radix_sort(entries, Buffer<KeyedRow>(entries.size()).data(), context);
    fill_directory(entries, order, context);
    entries = Buffer<KeyedRow>();
    right = reorder(std::move(right), order, context);
  }

  Buffer<RowRange> find(const Batch& left) const override {
    const Batch keys = keys_.left.apply(left);
    const Vector codes = codes_of(keys);
    Buffer<RowRange> ranges(left.rows);
    if (is_direct_) {
      find_values(codes.data<uint64_t>(), ranges);
    } else {
      find_hashes(codes.data<uint64_t>(), ranges);
    }
    for (const size_t key : keys_.strict) {
      const uint8_t* nulls = keys.columns[key].nulls();
      for (size_t row = 0; nulls != nullptr && row < left.rows; ++row) {
        ranges[row].end = nulls[row] != 0 ? ranges[row].first : ranges[row].end;
      }
    }
    return ranges;
  }

 private:
  Vector codes_of(const Batch& keys) const { return is_direct_ ? keys.columns[0] : hash_rows(keys.columns, keys.rows); }

  /// The rows that can match. The others are written to the end of `order`.
  Buffer<KeyedRow> read_codes(const Batch& right, Buffer<uint32_t>& order, const QueryContext& context) const {
    Buffer<KeyedRow> entries(right.rows);
    for_each_row_range(right.rows, context, [&](size_t first, size_t end) {
      const Batch keys = keys_.right.apply(right.slice(first, end - first));
      const Vector codes = codes_of(keys);
      for (size_t i = 0; i < keys.rows; ++i)
        entries[first + i] = {codes.data<uint64_t>()[i], static_cast<uint32_t>(first + i)};
      for (const size_t key : keys_.strict) {
        const uint8_t* nulls = keys.columns[key].nulls();
        for (size_t i = 0; nulls != nullptr && i < keys.rows; ++i) entries[first + i].row |= -uint32_t{nulls[i]};
      }
    });
    size_t last = right.rows;
    for (size_t row = right.rows; row-- > 0;) {
      if (entries[row].row == no_row) order[--last] = static_cast<uint32_t>(row);
    }
    if (last < right.rows) std::erase_if(entries, [](const KeyedRow& entry) { return entry.row == no_row; });
    return entries;
  }

  /// Settles whether codes are values or hashes, and makes them count from zero.
  void choose_buckets(Buffer<KeyedRow>& entries, const QueryContext& context) {
    if (is_direct_) {
      int64_t low = std::numeric_limits<int64_t>::max();
      int64_t high = std::numeric_limits<int64_t>::min();
      for (const KeyedRow& entry : entries) {
        low = std::min(low, static_cast<int64_t>(entry.key));
        high = std::max(high, static_cast<int64_t>(entry.key));
      }
      lowest_ = static_cast<uint64_t>(low);
      const uint64_t span = static_cast<uint64_t>(high) - lowest_;
      is_direct_ = span < 6 * entries.size() + 256;
      buckets_ = span + 1;
      for_each_row_range(entries.size(), context, [&](size_t first, size_t end) {
        for (KeyedRow& entry : std::span(entries).subspan(first, end - first)) {
          entry.key = is_direct_ ? entry.key - lowest_ : hash_of(static_cast<int64_t>(entry.key));
        }
      });
    }
    if (is_direct_) return;
    buckets_ = std::bit_ceil(entries.size() + 2);
    shift_ = 64 - std::countr_zero(buckets_);
    hashes_.resize(entries.size() + small_bucket);
    std::fill(hashes_.end() - small_bucket, hashes_.end(), std::numeric_limits<uint64_t>::max());
  }

  void fill_directory(std::span<const KeyedRow> entries, Buffer<uint32_t>& order, const QueryContext& context) {
    // One bucket more, which stays empty, takes the values that are out of range.
    starts_.resize(buckets_ + 2);
    const auto first_bucket_after = [&](size_t count) {
      return count == 0 ? 0 : (entries[count - 1].key >> shift_) + 1;
    };
    for_each_row_range(entries.size(), context, [&](size_t first, size_t end) {
      size_t bucket = first_bucket_after(first);
      for (size_t place = first; place < end; ++place) {
        const KeyedRow entry = entries[place];
        for (; bucket <= entry.key >> shift_; ++bucket) starts_[bucket] = static_cast<uint32_t>(place);
        order[place] = entry.row;
        if (!is_direct_) hashes_[place] = entry.key;
      }
    });
    std::fill(starts_.begin() + first_bucket_after(entries.size()), starts_.end(), entries.size());
  }

  void find_values(const uint64_t* values, std::span<RowRange> ranges) const {
    const uint32_t* starts = starts_.data();
    for (size_t row = 0; row < ranges.size(); ++row) {
      const size_t bucket = std::min<uint64_t>(values[row] - lowest_, buckets_);
      ranges[row] = {starts[bucket], starts[bucket + 1]};
    }
  }

  void find_hashes(const uint64_t* wanted, std::span<RowRange> ranges) const {
    const uint32_t* starts = starts_.data();
    const uint64_t* hashes = hashes_.data();
    for (size_t row = 0; row < ranges.size(); ++row) {
      const size_t bucket = wanted[row] >> shift_;
      ranges[row] = {starts[bucket], starts[bucket + 1]};
    }
    for (size_t row = 0; row < ranges.size(); ++row) {
      if (row + lookahead < ranges.size()) __builtin_prefetch(hashes + ranges[row + lookahead].first);
      const RowRange bucket = ranges[row];
      if (bucket.size() > small_bucket) {
        const auto [first, end] = std::equal_range(hashes + bucket.first, hashes + bucket.end, wanted[row]);
        ranges[row] = {static_cast<uint32_t>(first - hashes), static_cast<uint32_t>(end - hashes)};
        continue;
      }
      RowRange equal{bucket.first, bucket.first};
      for (const uint64_t hash : std::span(hashes + bucket.first, small_bucket)) {
        equal.first += hash < wanted[row] ? 1 : 0;
        equal.end += hash <= wanted[row] ? 1 : 0;
      }
      ranges[row] = {std::min(equal.first, bucket.end), std::min(equal.end, bucket.end)};
    }
  }

  Keys keys_;
  bool is_direct_;
  uint64_t lowest_ = 0;
  size_t buckets_ = 0;
  int shift_ = 0;
  Buffer<uint32_t> starts_;
  Buffer<uint64_t> hashes_;
};

}  // namespace

std::unique_ptr<JoinIndex> make_hash_index(const planner::JoinMethod& method, const Sides& sides, Batch& right,
                                           const QueryContext& context) {
  Keys keys{.has_exact_hash = method.has_exact_hash()};
  for (const planner::SideComparison& equality : method.keys) {
    if (equality.comparison == Comparison::Equal) keys.strict.push_back(keys.left.size());
    keys.left.add(equality.left, sides.left);
    keys.right.add(equality.right, sides.right);
  }
  return std::make_unique<HashIndex>(std::move(keys), right, context);
}

}  // namespace coppice::exec
