#include <algorithm>
#include <atomic>
#include <bit>
#include <mutex>
#include <optional>

#include "exec/scan/block_filter.h"
#include "exec/scan/code_set.h"
#include "exec/scan/row_projection.h"
#include "star/dimension_columns.h"
#include "star/dimension_index.h"

namespace coppice::exec {
namespace {

using expression::ExprPtr;
using storage::Block;

// A byte for each slot must fit the first-level cache, or nearly.
constexpr size_t most_flags = 48 << 10;

/// The slots of a dimension whose rows meet the conditions.
struct PassingSlots {
  Bitset bits;
  TrackedVector<uint8_t> flags;  ///< the bits as bytes, where they are few
  bool none = false;

  /// Where slots are keys and a row that finds nothing fails: the least and the greatest key that pass.
  std::optional<ClosedRange> keys;
  bool every_row_between = false;  ///< no row of the dimension between them fails
  bool every_key_between = false;  ///< and no key between them is unused
};

size_t count_between(const Bitset& bits, size_t first, size_t last) {
  const auto words = bits.words().subspan(first / 64, last / 64 - first / 64 + 1);
  const uint64_t before = words.front() & ((uint64_t{1} << (first % 64)) - 1);
  const uint64_t after = words.back() >> (last % 64) >> 1;
  return count_bits(words) - std::popcount(before) - std::popcount(after);
}

TrackedVector<uint8_t> flags_of(const Bitset& bits) {
  TrackedVector<uint8_t> flags(bits.size());
  for (size_t word = 0; word < bits.words().size(); ++word) {
    for (uint64_t left = bits.words()[word]; left != 0; left &= left - 1) flags[word * 64 + std::countr_zero(left)] = 1;
  }
  return flags;
}

void find_key_range(PassingSlots& passing, const star::DimensionIndex& index) {
  const size_t count = passing.bits.count();
  passing.none = count == 0;
  if (passing.none || !index.is_direct() || passing.bits.test(index.missing_slot())) return;
  const auto words = passing.bits.words();
  size_t low = 0;
  size_t high = words.size() - 1;
  while (words[low] == 0) ++low;
  while (words[high] == 0) --high;
  const size_t first = low * 64 + std::countr_zero(words[low]);
  const size_t last = high * 64 + 63 - std::countl_zero(words[high]);
  passing.keys = {index.min_key() + static_cast<int64_t>(first), index.min_key() + static_cast<int64_t>(last)};
  passing.every_row_between = count == count_between(index.occupied(), first, last);
  passing.every_key_between = count == last - first + 1;
}

class DimensionFilter final : public BlockFilter {
 public:
  DimensionFilter(const star::Star& star, const star::Dimension& dimension, expression::Exprs conditions)
      : star_(star),
        dimension_(dimension),
        fact_column_(dimension.lookup.fact_column()),
        conditions_(std::move(conditions)) {}

  double cost() const override {
    if (fact_column_ == 0 || !dimension_.index->is_direct()) return 4;
    return ready_ && passing_.every_row_between ? 0.08 : 0.3;
  }

  Verdict judge(star::BlockReader& reader) const override {
    const PassingSlots& passing = prepared(reader.context());
    if (passing.none) return Verdict::NoRow;
    if (!passing.keys || fact_column_ == 0) return Verdict::SomeRows;
    const storage::ZoneMap& zone = reader.zone(fact_column_);
    if (zone.min.is_null()) return Verdict::NoRow;
    const ClosedRange held{zone.min.as<int64_t>(), zone.max.as<int64_t>()};
    if (held.last < passing.keys->first || held.first > passing.keys->last) return Verdict::NoRow;
    const bool within = zone.null_count == 0 && held.first >= passing.keys->first && held.last <= passing.keys->last;
    return within && is_key_range(reader) ? Verdict::AllRows : Verdict::SomeRows;
  }

  void apply(star::BlockReader& reader, Selection& selection) const override {
    const PassingSlots& passing = prepared(reader.context());
    const star::DimensionIndex& index = *dimension_.index;
    if (fact_column_ == 0 || !index.is_direct()) return keep_by_slot(reader, selection);
    const Block& block = reader.block(fact_column_);
    const Int128 shift = Int128{block.base} - index.min_key();
    if (block.form != Block::Form::Offsets || shift < INT32_MIN || shift > INT32_MAX)
      return keep_by_slot(reader, selection);
    if (is_key_range(reader)) {
      const int64_t first = std::max<int64_t>(passing.keys->first - block.base, 0);
      const int64_t last = std::min(passing.keys->last - block.base, int64_t{block.code_count} - 1);
      CodeSet codes;
      if (first <= last) codes.add(first, last);
      return codes.keep(block, selection);
    }
    CodeBits bits{passing.bits.words().data(), static_cast<uint32_t>(shift), index.missing_slot(), block.code_count};
    if (!block.has_nulls && shift >= 0 && shift + block.code_count < static_cast<Int128>(passing.flags.size())) {
      bits.flags = passing.flags.data() + bits.shift;
    }
    keep_code_bits(block, bits, selection);
  }

 private:
  void keep_by_slot(star::BlockReader& reader, Selection& selection) const {
    Buffer<uint32_t> slots(selection.count());
    reader.find_slots(dimension_, selection.list(), slots.data());
    const uint32_t* slot = slots.data();
    selection.keep_listed([&](uint32_t) { return passing_.bits.test(*slot++); });
  }

  /// Whether comparing the key does as well as looking it up, as for a year of a date dimension.
  bool is_key_range(star::BlockReader& reader) const {
    return passing_.every_key_between ||
           (passing_.every_row_between &&
            dimension_.index->finds_all(reader.segment(), fact_column_, reader.context()));
  }

  /// Not in the constructor, since bitmaps may settle the conditions for every segment.
  const PassingSlots& prepared(QueryContext& context) const {
    if (ready_) return passing_;
    const std::lock_guard lock(mutex_);
    if (ready_) return passing_;

    passing_.bits.assign(dimension_.index->occupied().size(), true);
    for (const ExprPtr& condition : conditions_) narrow(condition, context);
    find_key_range(passing_, *dimension_.index);
    if (passing_.bits.size() <= most_flags && !passing_.every_row_between && !passing_.none) {
      passing_.flags = flags_of(passing_.bits);
    }
    ready_ = true;
    return passing_;
  }

  void narrow(const ExprPtr& condition, QueryContext& context) const {
    const star::DimensionIndex& index = *dimension_.index;
    const std::span<uint64_t> mask = passing_.bits.mutable_words();
    if (star_.tested_for_match(*condition) == &dimension_ && !condition->set->has_null()) {
      for (size_t i = 0; i < mask.size(); ++i) mask[i] &= index.occupied().words()[i];
      return;
    }
    const star::DimensionView view = view_of(star_, star::column_keys_of({condition}), context);
    Buffer<uint32_t> codes(view.combinations.rows);
    codes.resize(expression::Evaluator(condition, view.layout).select(view.combinations, codes.data()));
    CodeSet::of(codes).keep(view.codes, mask.data());
  }

  const star::Star& star_;
  const star::Dimension& dimension_;
  storage::ColumnId fact_column_;  // 0 unless the probe is a bare column
  expression::Exprs conditions_;
  mutable std::mutex mutex_;  // held while passing_ is made
  mutable std::atomic<bool> ready_{false};
  mutable PassingSlots passing_;
};

}  // namespace

BlockFilterPtr make_dimension_filter(const star::Star& star, const star::Dimension& dimension,
                                     expression::Exprs conditions) {
  return std::make_unique<DimensionFilter>(star, dimension, std::move(conditions));
}

}  // namespace coppice::exec
