#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "index/bitmap/kinds/bucket_set.h"

namespace coppice::index {

/// Rows that are deleted or outside the domain have the void code.
inline constexpr uint32_t void_code = 0;
inline constexpr uint32_t null_code = 1;
inline constexpr uint32_t first_value_code = 2;

uint32_t code_bits(uint32_t buckets);

/// A code for each bucket, such that the sets which `queries` ask for most often fill aligned blocks of codes, whose
/// retrieval functions reduce to few bits. With no query the codes ascend.
std::vector<uint32_t> assign_codes(uint32_t buckets, std::span<const BucketSet> queries);

}  // namespace coppice::index
