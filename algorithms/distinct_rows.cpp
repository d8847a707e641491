#include "algorithms/distinct_rows.h"

#include <algorithm>

#include "algorithms/key_table.h"

namespace coppice::inline algorithms {

DistinctRows distinct_rows(std::span<const Vector> columns, size_t rows) {
  std::vector<Type> types(columns.size());
  std::ranges::transform(columns, types.begin(), &Vector::type);
  DistinctRows result{KeyTable(types).number(columns, rows), {}};
  for (uint32_t row = 0; row < rows; ++row) {
    if (result.codes[row] == result.firsts.size()) result.firsts.push_back(row);
  }
  return result;
}

DistinctRows identical_rows(const Vector& column) {
  const Vector compared = column.type().id == TypeId::Double ? column.retyped(TypeId::BigInt) : column;
  return distinct_rows({&compared, 1}, column.size());
}

}  // namespace coppice::inline algorithms
