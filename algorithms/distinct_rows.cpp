#include "algorithms/distinct_rows.h"

#include "common/types/hash.h"

namespace coppice::inline algorithms {
namespace {

template <typename T>
DistinctRows number(const T* values, const uint8_t* nulls, size_t rows) {
  DistinctRows result;
  result.codes.resize(rows);
  TrackedVector<uint32_t> table(64, no_row);
  const auto place_of = [&](T value) -> uint32_t& {
    for (size_t at = hash_of(value);; ++at) {
      uint32_t& code = table[at & (table.size() - 1)];
      if (code == no_row || comparable(values[result.firsts[code]]) == comparable(value)) return code;
    }
  };
  uint32_t null_code = no_row;
  for (size_t row = 0; row < rows; ++row) {
    uint32_t& code = nulls && nulls[row] ? null_code : place_of(values[row]);
    if (code == no_row) {
      code = result.firsts.size();
      result.firsts.push_back(row);
    }
    result.codes[row] = code;
    if (result.firsts.size() * 2 <= table.size()) continue;
    table.assign(table.size() * 4, no_row);
    for (uint32_t known = 0; known < result.firsts.size(); ++known) {
      if (known != null_code) place_of(values[result.firsts[known]]) = known;
    }
  }
  return result;
}

DistinctRows number_column(const Vector& column, size_t rows) {
  return with_physical_type(column.type(),
                            [&]<typename T>() { return number(column.data<T>(), column.nulls(), rows); });
}

}  // namespace

DistinctRows distinct_rows(std::span<const Vector> columns, size_t rows) {
  if (columns.empty()) return {TrackedVector<uint32_t>(rows), TrackedVector<uint32_t>(rows == 0 ? 0 : 1)};
  DistinctRows result = number_column(columns[0], rows);
  for (const Vector& column : columns.subspan(1)) {
    if (result.firsts.size() == rows) break;
    const DistinctRows next = number_column(column, rows);
    TrackedVector<int64_t> pairs(rows);
    for (size_t row = 0; row < rows; ++row) pairs[row] = int64_t{result.codes[row]} << 32 | next.codes[row];
    result = number(pairs.data(), nullptr, rows);
  }
  return result;
}

}  // namespace coppice::inline algorithms
