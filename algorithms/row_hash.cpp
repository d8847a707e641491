#include "algorithms/row_hash.h"

#include "algorithms/short_text.h"
#include "common/types/hash.h"

namespace coppice::inline algorithms {
namespace {

template <typename T>
uint64_t quick_hash(T value) {
  return hash_of(value);
}

/// Text of 4 to 16 bytes is covered by four overlapping loads, with no branch on its length.
[[gnu::always_inline]] inline uint64_t quick_hash(std::string_view text) {
  const size_t size = text.size();
  if (size > 16) return hash_of(text);
  if (size < 4) return hash_of(static_cast<int64_t>(load_bytes(text.data(), text.size()) | size << 32));
  const auto at = [&](size_t place) { return load_bytes(text.data() + place, 4); };
  const size_t inner = size / 8 * 4;
  const uint64_t middle = hash_of(static_cast<int64_t>(at(inner) | at(size - 4 - inner) << 32));
  return hash_of(static_cast<int64_t>((middle + size * null_hash) ^ (at(0) | at(size - 4) << 32)));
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

}  // namespace coppice::inline algorithms
