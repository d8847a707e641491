#pragma once

#include <cstdint>
#include <optional>
#include <vector>

// The design of bit-sliced indexes (Wu, section 3.1). Space and time are both counted in bitmaps.
namespace coppice::index {

/// The base of each component, the least significant first. SQL and the paper write them the other way round.
using Base = std::vector<uint32_t>;

/// These numbers are stored in files: add to the end only.
enum class Encoding : uint8_t { Range, Equality };

/// No index tells more buckets apart.
inline constexpr uint32_t max_sliced_buckets = 1U << 30;

/// How many buckets the base tells apart, up to max_sliced_buckets.
uint32_t capacity_of(const Base& base);

/// The bitmaps of one component. With base 2 one bitmap says everything, in either encoding.
inline uint32_t bitmaps_of(uint32_t component_base, Encoding encoding) {
  return encoding == Encoding::Range || component_base == 2 ? component_base - 1 : component_base;
}

uint64_t space_of(const Base& base, Encoding encoding);

/// The bitmaps that a comparison reads on average. For range encoding this is the paper's equation 2.
double continuous_time(const Base& base, Encoding encoding);

/// The components of the binary base, and so the most that are of use.
uint32_t most_components(uint32_t buckets);

/// `components` is from 1 to most_components.
Base space_optimal_base(uint32_t buckets, uint32_t components);
Base time_optimal_base(uint32_t buckets, uint32_t components);

struct SelectionMix {
  double continuous = 1;  ///< the share of comparisons and ranges; the rest are IN lists

  /// The values in an IN list. Where it is unknown, a list reads every bitmap, as in the paper's equation 6.
  std::optional<double> list_length;
};

/// The bitmaps that a selection of the mix reads on average.
double expected_time(const Base& base, Encoding encoding, const SelectionMix& mix);

/// The base with the least expected_time among those of at most `max_bitmaps`, and of `components` where that is given.
/// The search takes in the paper's two families and those between them. Nothing where no base is small enough.
std::optional<Base> break_even_base(uint32_t buckets, Encoding encoding, const SelectionMix& mix, uint64_t max_bitmaps,
                                    std::optional<uint32_t> components = std::nullopt);

}  // namespace coppice::index
