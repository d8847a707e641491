#pragma once

#include <cstdint>
#include <span>

#include "common/runtime/query_context.h"

namespace coppice::inline algorithms {

/// Twelve bytes, since a sort's time goes into moving these.
struct __attribute__((packed, aligned(4))) KeyedRow {
  uint64_t key;
  uint32_t row;
};

/// A stable sort by key, most significant bits first, and parallel where the entries are many. `scratch` has room for
/// as many entries.
void radix_sort(std::span<KeyedRow> entries, KeyedRow* scratch, const QueryContext& context);

}  // namespace coppice::inline algorithms
