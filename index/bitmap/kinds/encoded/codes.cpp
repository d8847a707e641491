#include "index/bitmap/kinds/encoded/codes.h"

#include <algorithm>
#include <bit>
#include <numeric>

namespace coppice::index {
namespace {

constexpr size_t most_sets = 64;

/// A bucket, and a bit for each frequent set that has it. The most frequent set has the highest bit.
struct Member {
  uint32_t bucket = 0;
  uint64_t sets = 0;
};

std::vector<const BucketSet*> frequent_sets(std::span<const BucketSet> queries) {
  std::vector<std::pair<size_t, const BucketSet*>> counted;
  for (const BucketSet& query : queries) {
    // One value needs every bit, whatever its code.
    if (query.size() == 1 && query[0].first == query[0].last) continue;
    const auto same = std::ranges::find_if(counted, [&](const auto& entry) { return *entry.second == query; });
    if (same == counted.end()) {
      counted.emplace_back(1, &query);
    } else {
      ++same->first;
    }
  }
  std::ranges::stable_sort(counted, std::greater(), [](const auto& entry) { return entry.first; });
  std::vector<const BucketSet*> sets;
  for (size_t i = 0; i < std::min(counted.size(), most_sets); ++i) sets.push_back(counted[i].second);
  return sets;
}

// Gives the members codes from the `size` that start at `first`. The most frequent set that tells members apart goes
// into the upper half, or else its complement does, with as few others as there is room to keep out.
void assign_block(std::span<Member> members, uint32_t first, uint32_t size, std::vector<uint32_t>& codes) {
  uint64_t differing = 0;
  for (const Member& member : members) differing |= member.sets ^ members.front().sets;
  const uint32_t reserved = first == 0 ? first_value_code : 0;
  if (differing == 0) {
    for (size_t i = 0; i < members.size(); ++i) codes[members[i].bucket] = first + reserved + i;
    return;
  }
  const uint64_t set = std::bit_floor(differing);
  const size_t inside = std::ranges::count_if(members, [&](const Member& member) { return (member.sets & set) != 0; });
  const uint32_t half = size / 2;
  const bool upper_is_inside = inside <= half;
  // Members of other frequent sets come first, so that those of none are the ones to fill up the upper half.
  std::ranges::stable_sort(members, {}, [&](const Member& member) {
    return std::pair{((member.sets & set) != 0) == upper_is_inside, ~member.sets};
  });
  const size_t lower = std::min<size_t>(upper_is_inside ? members.size() - inside : inside, half - reserved);
  assign_block(members.first(lower), first, half, codes);
  assign_block(members.subspan(lower), first + half, half, codes);
}

}  // namespace

uint32_t code_bits(uint32_t buckets) {
  return std::bit_width(buckets + first_value_code - 1);
}

std::vector<uint32_t> assign_codes(uint32_t buckets, std::span<const BucketSet> queries) {
  std::vector<Member> members(buckets);
  for (uint32_t bucket = 0; bucket < buckets; ++bucket) members[bucket].bucket = bucket;
  uint64_t bit = uint64_t{1} << 63;
  for (const BucketSet* set : frequent_sets(queries)) {
    for (const auto& [first, last] : *set) {
      for (int64_t bucket = first; bucket <= last && bucket < buckets; ++bucket) members[bucket].sets |= bit;
    }
    bit >>= 1;
  }
  std::vector<uint32_t> codes(buckets);
  assign_block(members, 0, 1U << code_bits(buckets), codes);
  return codes;
}

}  // namespace coppice::index
