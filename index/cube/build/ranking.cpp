#include "index/cube/build/ranking.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "algorithms/radix_sort.h"
#include "common/vectors/buffer.h"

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

Ranking rank_keys(const Keys& keys, uint64_t domain) {
  if (domain <= 8 * keys.size() + 1024) return rank_by_table(keys, domain);
  Buffer<KeyedRow> sorted(keys.size());
  for (uint32_t row = 0; row < keys.size(); ++row) sorted[row] = {keys[row], row};
  radix_sort(sorted, Buffer<KeyedRow>(keys.size()).data(), QueryContext());
  Ranking ranking{Codes(keys.size()), {}};
  for (size_t i = 0; i < sorted.size(); ++i) {
    if (i == 0 || sorted[i].key != sorted[i - 1].key) ranking.examples.push_back(uint32_t{sorted[i].row});
    ranking.ranks[sorted[i].row] = static_cast<uint32_t>(ranking.examples.size() - 1);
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
      // Replace the columns so far by their ranks, which sort the same way and need at most 32 bits.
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
