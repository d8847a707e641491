#include "exec/rows/row_hash.h"

#include "common/hash.h"
#include "exec/rows/short_text.h"

namespace coppice::exec {
namespace {

template <typename T>
uint64_t quick_hash(T value) {
  if constexpr (std::is_same_v<T, std::string_view>) {
    if (value.size() <= ShortText::capacity) {
      const ShortText text(value);
      return combine_hashes(hash_of(static_cast<int64_t>(text.high)), hash_of(static_cast<int64_t>(text.low)));
    }
  }
  return hash_of(value);
}

template <typename T, bool first_column>
void hash_column(const Vector& column, size_t rows, uint64_t* hashes) {
  const T* values = column.data<T>();
  const auto store = [&](size_t row, uint64_t hash) {
    hashes[row] = first_column ? hash : combine_hashes(hashes[row], hash);
  };
  if (const uint8_t* nulls = column.nulls()) {
    for (size_t row = 0; row < rows; ++row) store(row, nulls[row] != 0 ? null_hash : quick_hash(values[row]));
  } else {
    for (size_t row = 0; row < rows; ++row) store(row, quick_hash(values[row]));
  }
}

}  // namespace

Vector hash_rows(std::span<const Vector> keys, size_t rows) {
  Vector result(TypeId::BigInt, rows);
  auto* hashes = result.mutable_data<uint64_t>();
  with_physical_type(keys[0].type(), [&]<typename T>() { hash_column<T, true>(keys[0], rows, hashes); });
  for (const Vector& column : keys.subspan(1)) {
    with_physical_type(column.type(), [&]<typename T>() { hash_column<T, false>(column, rows, hashes); });
  }
  return result;
}

}  // namespace coppice::exec
