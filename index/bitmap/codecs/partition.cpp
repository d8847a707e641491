#include "index/bitmap/codecs/partition.h"

#include <algorithm>
#include <numeric>
#include <vector>

namespace coppice::index {
namespace {

// With up to this many groups, most bitmaps are dense enough to stay uncompressed.
constexpr uint32_t max_plain_groups = 32;

void partition_into_words(std::span<const uint32_t> group_of_row, uint32_t group_count, const BitmapConsumer& consume) {
  std::vector<Bitset> groups(group_count, Bitset(group_of_row.size()));
  for (size_t first = 0; first < group_of_row.size(); first += 64) {
    uint64_t words[max_plain_groups + 1] = {};
    const size_t count = std::min<size_t>(64, group_of_row.size() - first);
    for (size_t i = 0; i < count; ++i) words[std::min(group_of_row[first + i], group_count)] |= uint64_t{1} << i;
    for (uint32_t group = 0; group < group_count; ++group) groups[group].mutable_words()[first / 64] = words[group];
  }
  for (Bitset& group : groups) consume(Bitmap::of_bits(std::move(group)));
}

}  // namespace

void partition_rows(std::span<const uint32_t> group_of_row, uint32_t group_count, const BitmapConsumer& consume) {
  if (group_count <= max_plain_groups) return partition_into_words(group_of_row, group_count, consume);
  const auto size = static_cast<uint32_t>(group_of_row.size());
  std::vector<uint32_t> next(group_count + 1);
  for (const uint32_t group : group_of_row) ++next[std::min(group, group_count)];
  std::exclusive_scan(next.begin(), next.end(), next.begin(), 0U);
  TrackedVector<uint32_t> rows(size);
  for (uint32_t row = 0; row < size; ++row) rows[next[std::min(group_of_row[row], group_count)]++] = row;
  for (uint32_t group = 0, begin = 0; group < group_count; begin = next[group++])
    consume(Bitmap::of_positions(size, {rows.data() + begin, rows.data() + next[group]}));
}

}  // namespace coppice::index
