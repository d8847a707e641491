#pragma once

#include <cstdint>
#include <span>

#include "common/runtime/query_context.h"

namespace coppice::inline algorithms {

/// Packed into twelve bytes, because a sort spends most of its time moving these.
struct __attribute__((packed, aligned(4))) KeyedRow {
  uint64_t key;
  uint32_t row;
};

/// Sorts `entries` by key with a stable MSD radix sort, in parallel if there are many. `scratch` must have room for as
/// many entries.
void radix_sort(std::span<KeyedRow> entries, KeyedRow* scratch, const QueryContext& context);

}  // namespace coppice::inline algorithms
