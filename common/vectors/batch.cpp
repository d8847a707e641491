#include "common/vectors/batch.h"

namespace coppice::inline common {

Batch Batch::slice(size_t first, size_t count) const {
  Batch result{{}, count};
  result.columns.reserve(columns.size());
  for (const Vector& column : columns) result.columns.push_back(column.slice(first, count));
  return result;
}

Batch Batch::gather(Rows selection) const {
  Batch result{{}, selection.size()};
  result.columns.reserve(columns.size());
  for (const Vector& column : columns) result.columns.push_back(column.gather(selection));
  return result;
}

Batch concatenate(std::span<const Type> types, std::span<const Batch> parts) {
  Batch result;
  for (const Batch& part : parts) result.rows += part.rows;
  std::vector<Vector> pieces(parts.size());
  for (size_t column = 0; column < types.size(); ++column) {
    for (size_t part = 0; part < parts.size(); ++part) pieces[part] = parts[part].columns[column];
    result.columns.push_back(concatenate(types[column], pieces));
  }
  return result;
}

}  // namespace coppice::inline common
