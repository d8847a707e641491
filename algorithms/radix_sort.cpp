#include "algorithms/radix_sort.h"

#include <algorithm>
#include <array>
#include <bit>
#include <limits>
#include <utility>
#include <vector>

#include "common/runtime/row_tasks.h"
#include "common/vectors/buffer.h"

namespace coppice::inline algorithms {
namespace {

constexpr size_t insertion_limit = 20;
constexpr int widest_digit = 11;

struct KeyRange {
  uint64_t low = std::numeric_limits<uint64_t>::max();
  uint64_t high = 0;
  bool sorted = true;

  /// Extends this range with that of the entries that follow.
  void extend(const KeyRange& later) {
    sorted &= later.sorted && high <= later.low;
    low = std::min(low, later.low);
    high = std::max(high, later.high);
  }
};

KeyRange range_of(std::span<const KeyedRow> entries) {
  KeyRange range;
  for (const KeyedRow& entry : entries) range.extend({entry.key, entry.key});
  return range;
}

/// The top `bits` bits of a key's distance from the lowest, so that no pass is spent on bits that all keys share.
struct Digit {
  Digit(const KeyRange& range, int bits)
      : low(range.low),
        shift(std::max(static_cast<int>(std::bit_width(range.high - low)) - bits, 0)),
        values(((range.high - low) >> shift) + 1) {}

  size_t of(const KeyedRow& entry) const { return (entry.key - low) >> shift; }

  uint64_t low;
  int shift;
  size_t values;
};

/// `to` may point to `entries`, for a sort in place.
void insertion_sort(std::span<const KeyedRow> entries, KeyedRow* to) {
  for (size_t i = 0; i < entries.size(); ++i) {
    const KeyedRow entry = entries[i];
    size_t place = i;
    for (; place > 0 && to[place - 1].key > entry.key; --place) to[place] = to[place - 1];
    to[place] = entry;
  }
}

void sort_in_cache(std::span<KeyedRow> entries, KeyedRow* scratch) {
  if (entries.size() <= insertion_limit) return insertion_sort(entries, entries.data());
  const KeyRange range = range_of(entries);
  if (range.sorted) return;

  const Digit digit(range, std::min(static_cast<int>(std::bit_width(entries.size())), widest_digit));
  std::array<uint32_t, size_t{1} << widest_digit> next;
  std::fill_n(next.begin(), digit.values, 0);
  for (const KeyedRow& entry : entries) ++next[digit.of(entry)];
  uint32_t total = 0;
  uint32_t largest = 0;
  for (uint32_t& count : std::span(next).first(digit.values)) {
    largest = std::max(largest, count);
    total += std::exchange(count, total);
  }
  for (const KeyedRow& entry : entries) scratch[next[digit.of(entry)]++] = entry;

  if (digit.shift > 0 && largest > insertion_limit) {
    uint32_t first = 0;
    for (const uint32_t end : std::span(next).first(digit.values)) {
      if (end - first > insertion_limit) sort_in_cache({scratch + first, scratch + end}, &entries[first]);
      first = end;
    }
  }
  // One insertion sort finishes all the small buckets, and copies the entries back from the scratch space.
  insertion_sort({scratch, entries.size()}, entries.data());
}

/// Moves the entries to `to` in the order of their digits, and returns the end offset of each digit's bucket.
std::vector<uint32_t> distribute(std::span<const KeyedRow> entries, const Digit& digit, KeyedRow* to,
                                 const QueryContext& context) {
  const size_t stretches = task_count(entries.size());
  Buffer<uint32_t> next(stretches * digit.values, 0);
  const auto counts_at = [&](size_t first) { return &next[first / rows_per_task * digit.values]; };
  for_each_row_range(entries.size(), context, [&, digit](size_t first, size_t end) {
    uint32_t* counts = counts_at(first);
    for (const KeyedRow& entry : entries.subspan(first, end - first)) ++counts[digit.of(entry)];
  });
  std::vector<uint32_t> ends(digit.values);
  uint32_t total = 0;
  for (size_t value = 0; value < digit.values; ++value) {
    for (size_t stretch = 0; stretch < stretches; ++stretch) {
      total += std::exchange(next[stretch * digit.values + value], total);
    }
    ends[value] = total;
  }
  for_each_row_range(entries.size(), context, [&, digit](size_t first, size_t end) {
    uint32_t* places = counts_at(first);
    for (const KeyedRow& entry : entries.subspan(first, end - first)) to[places[digit.of(entry)]++] = entry;
  });
  return ends;
}

}  // namespace

void radix_sort(std::span<KeyedRow> entries, KeyedRow* scratch, const QueryContext& context) {
  if (entries.size() <= 2 * rows_per_task) return sort_in_cache(entries, scratch);

  std::vector<KeyRange> ranges(task_count(entries.size()));
  for_each_row_range(entries.size(), context, [&](size_t first, size_t end) {
    ranges[first / rows_per_task] = range_of(entries.subspan(first, end - first));
  });
  KeyRange range;
  for (const KeyRange& part : ranges) range.extend(part);
  if (range.sorted) return;

  // Aim for buckets of a few thousand entries, which one more pass can finish.
  const Digit digit(range, std::min(static_cast<int>(std::bit_width(entries.size())) - 12, widest_digit));
  const std::vector<uint32_t> ends = distribute(entries, digit, scratch, context);
  parallel_for(ends.size(), [&](size_t /*worker*/, size_t bucket) {
    context.check();
    const size_t first = bucket == 0 ? 0 : ends[bucket - 1];
    const std::span<KeyedRow> own(scratch + first, scratch + ends[bucket]);
    radix_sort(own, entries.data() + first, context);
    std::ranges::copy(own, entries.data() + first);
  });
}

}  // namespace coppice::inline algorithms
