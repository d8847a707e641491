#include "index/cube/build/ranking.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

namespace coppice::index::cube {
namespace {

using Keys = TrackedVector<uint64_t>;

Ranking rank_by_table(const Keys& keys, uint64_t domain) {
  Codes table(domain, no_row);
  for (uint32_t row = 0; row < keys.size(); ++row) table[keys[row]] = row;
  Ranking ranking{Codes(keys.size()), {}};
  for (uint32_t& entry : table) {
    if (entry == no_row) continue;
    ranking.examples.push_back(entry);
    entry = static_cast<uint32_t>(ranking.examples.size() - 1);
  }
  for (size_t row = 0; row < keys.size(); ++row) ranking.ranks[row] = table[keys[row]];
  return ranking;
}

/// Sorts the keys, and `rows` along with them.
void radix_sort(Keys& keys, Codes& rows, uint64_t domain) {
  constexpr int digit_bits = 10;
  constexpr size_t digits = size_t{1} << digit_bits;
  Keys other_keys(keys.size());
  Codes other_rows(keys.size());
  for (int shift = 0; shift < static_cast<int>(std::bit_width(domain - 1)); shift += digit_bits) {
    uint32_t next[digits] = {};
    for (const uint64_t key : keys) ++next[(key >> shift) % digits];
    std::exclusive_scan(next, next + digits, next, 0U);
    for (size_t i = 0; i < keys.size(); ++i) {
      const uint32_t place = next[(keys[i] >> shift) % digits]++;
      other_keys[place] = keys[i];
      other_rows[place] = rows[i];
    }
    keys.swap(other_keys);
    rows.swap(other_rows);
  }
}

/// Leaves `keys` in any order.
Ranking rank_keys(Keys& keys, uint64_t domain) {
  if (domain <= 8 * keys.size() + 1024) return rank_by_table(keys, domain);
  Codes rows(keys.size());
  std::iota(rows.begin(), rows.end(), 0U);
  if (!std::is_sorted(keys.begin(), keys.end())) radix_sort(keys, rows, domain);
  Ranking ranking{Codes(keys.size()), {}};
  for (size_t i = 0; i < keys.size(); ++i) {
    if (i == 0 || keys[i] != keys[i - 1]) ranking.examples.push_back(rows[i]);
    ranking.ranks[rows[i]] = static_cast<uint32_t>(ranking.examples.size() - 1);
  }
  return ranking;
}

}  // namespace

Codes gather(const Codes& codes, Rows rows) {
  Codes result(rows.size());
  for (size_t i = 0; i < rows.size(); ++i) result[i] = codes[rows[i]];
  return result;
}

Ranking rank_rows(std::span<const KeyColumn> columns, size_t rows) {
  if (rows == 0) return {};
  Keys keys(rows);
  uint64_t domain = 1;
  for (const KeyColumn column : columns) {
    if (domain > UINT64_MAX / column.code_count) {
      // The ranks of the columns so far sort as they do, and need 32 bits at most.
      const Ranking so_far = rank_keys(keys, domain);
      std::ranges::copy(so_far.ranks, keys.begin());
      domain = so_far.examples.size();
    }
    for (size_t row = 0; row < rows; ++row) keys[row] = keys[row] * column.code_count + column.codes[row];
    domain *= column.code_count;
  }
  return rank_keys(keys, domain);
}

}  // namespace coppice::index::cube
