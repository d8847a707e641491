#include "engine/statements/result.h"

namespace coppice::engine {

std::string_view name_of(AccessPath path) {
  constexpr std::array<std::string_view, 3> names{"cube", "bitmap", "scan"};
  return names[static_cast<size_t>(path)];
}

void CollectedResult::begin(std::span<const Field> columns) {
  columns_.assign(columns.begin(), columns.end());
  batches_.clear();
}

void CollectedResult::write(const Batch& rows) {
  batches_.push_back(rows);
}

Batch CollectedResult::rows() const {
  std::vector<Type> types;
  types.reserve(columns_.size());
  for (const Field& column : columns_) types.push_back(column.type);
  return concatenate(types, batches_);
}

}  // namespace coppice::engine
