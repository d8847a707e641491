#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "index/bitmap/kinds/bucket_set.h"

namespace coppice::index {

/// Deleted rows and outliers have `unindexed_code`.
inline constexpr uint32_t unindexed_code = 0;
inline constexpr uint32_t null_code = 1;
inline constexpr uint32_t first_value_code = 2;

uint32_t code_bits(uint32_t buckets);

/// Returns a code for each bucket. The sets that `queries` ask for most often get aligned blocks of codes, so that
/// their retrieval functions reduce to a few bits. With no queries the codes are ascending.
std::vector<uint32_t> assign_codes(uint32_t buckets, std::span<const BucketSet> queries);

}  // namespace coppice::index
