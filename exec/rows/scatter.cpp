#include "exec/rows/scatter.h"

#include <numeric>

#include "common/vectors/buffer.h"
#include "exec/rows/allocation.h"

namespace coppice::exec {
namespace {

template <typename T>
void scatter_values(const T* from, Rows places, T* to) {
  for (const uint32_t place : places) to[place] = *from++;
}

std::span<const uint64_t> hashes_of(const Batch& batch) {
  return {batch.columns.back().data<uint64_t>(), batch.rows};
}

}  // namespace

ScatteredRows scatter(std::span<const Batch> batches, size_t partitions, bool keep_hashes) {
  std::vector<Type> types;
  types.reserve(batches[0].columns.size());
  for (const Vector& column : batches[0].columns) types.push_back(column.type());
  if (!keep_hashes) types.pop_back();
  ScatteredRows result{allocate_for(types, batches), std::vector<uint32_t>(partitions + 1)};

  const uint64_t mask = partitions - 1;
  for (const Batch& batch : batches) {
    for (const uint64_t hash : hashes_of(batch)) ++result.starts[(hash & mask) + 1];
  }
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  std::vector<uint32_t> next = result.starts;
  Buffer<uint32_t> places(result.rows.rows);
  uint32_t* place = places.data();
  for (const Batch& batch : batches) {
    for (const uint64_t hash : hashes_of(batch)) *place++ = next[hash & mask]++;
  }

  // A column at a time, so that the lines being written stay in the first-level cache.
  for (size_t column = 0; column < types.size(); ++column) {
    Vector& to = result.rows.columns[column];
    Rows remaining = places;
    for (const Batch& batch : batches) {
      const Vector& from = batch.columns[column];
      const Rows own = remaining.first(batch.rows);
      with_physical_type(to.type(), [&]<typename T>() { scatter_values(from.data<T>(), own, to.mutable_data<T>()); });
      if (from.nulls()) scatter_values(from.nulls(), own, to.mutable_nulls());
      remaining = remaining.subspan(batch.rows);
    }
  }
  return result;
}

}  // namespace coppice::exec
