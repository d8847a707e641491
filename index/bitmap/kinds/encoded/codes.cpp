#include "index/bitmap/kinds/encoded/codes.h"

#include <algorithm>
#include <bit>
#include <numeric>

namespace coppice::index {
namespace {

constexpr size_t max_sets = 64;

/// A bucket, with one bit for each frequent set that contains it. The most frequent set has the highest bit.
struct Member {
  uint32_t bucket = 0;
  uint64_t sets = 0;
};

std::vector<const BucketSet*> frequent_sets(std::span<const BucketSet> queries) {
  std::vector<std::pair<size_t, const BucketSet*>> counted;
  for (const BucketSet& query : queries) {
    // A query for a single value reads every bit whatever the codes are, so it cannot gain.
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
  for (size_t i = 0; i < std::min(counted.size(), max_sets); ++i) sets.push_back(counted[i].second);
  return sets;
}

// Assigns the members codes from the block of `size` codes that starts at `first`. The most frequent set that separates
// the members, or its complement, gets the upper half. Other members go there only if the lower half is full.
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
  // Members of other frequent sets come first, so that the ones that spill into the upper half are in no frequent set.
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
