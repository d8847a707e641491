#pragma once

#include <span>
#include <vector>

#include "common/vectors/batch.h"
#include "common/vectors/vector_builder.h"

namespace coppice::engine {

inline constexpr Type text_type = TypeId::Varchar;
inline constexpr Type count_type = TypeId::BigInt;

inline Value text(std::string_view value) {
  return Value::text(value);
}

/// Makes a short listing a row at a time.
class RowCollector {
 public:
  explicit RowCollector(std::span<const Field> fields) {
    columns_.reserve(fields.size());
    for (const Field& field : fields) columns_.emplace_back(field.type);
  }

  void add(const std::vector<Value>& row) {
    auto column = columns_.begin();
    for (const Value& value : row) (column++)->append_value(value);
  }

  Batch finish() {
    Batch batch{{}, columns_.front().size()};
    batch.columns.reserve(columns_.size());
    for (VectorBuilder& column : columns_) batch.columns.push_back(column.finish());
    return batch;
  }

 private:
  std::vector<VectorBuilder> columns_;
};

}  // namespace coppice::engine
