#pragma once

#include <cstdint>
#include <optional>
#include <vector>

// Chooses the base of a bit-sliced index (Wu, section 3.1). Space is counted in bitmaps stored, and time in bitmaps
// read.
namespace coppice::index {

/// The base of each component, least significant first. SQL and the paper write the most significant first.
using Base = std::vector<uint32_t>;

/// These numbers are stored in files, so add new ones only at the end.
enum class Encoding : uint8_t { Range, Equality };

/// The maximum number of buckets in a bit-sliced index.
inline constexpr uint32_t max_sliced_buckets = 1U << 30;

/// Returns how many buckets the base can represent, capped at max_sliced_buckets.
uint32_t capacity_of(const Base& base);

/// Returns the number of bitmaps for one component. Base 2 needs only one in either encoding.
inline uint32_t bitmaps_of(uint32_t component_base, Encoding encoding) {
  return encoding == Encoding::Range || component_base == 2 ? component_base - 1 : component_base;
}

uint64_t space_of(const Base& base, Encoding encoding);

/// Returns the average number of bitmaps that a comparison reads. For range encoding this is the paper's equation 2.
double continuous_time(const Base& base, Encoding encoding);

/// Returns the number of components in the binary base. More than that are never useful.
uint32_t max_components(uint32_t buckets);

/// Returns the base of that many components that needs the fewest bitmaps. `components` must be between 1 and
/// max_components(buckets).
Base space_optimal_base(uint32_t buckets, uint32_t components);

struct SelectionMix {
  double continuous = 1;  ///< the fraction of comparisons and ranges; the rest are IN lists

  /// The number of values in an IN list. If it is unknown, a list is assumed to read every bitmap, as in the paper's
  /// equation 6.
  std::optional<double> list_length;
};

/// Returns the average number of bitmaps that a selection from the mix reads.
double expected_time(const Base& base, Encoding encoding, const SelectionMix& mix);

/// Returns the base with the lowest expected_time among those that need at most `max_bitmaps` and, if `components` is
/// given, have that many components. The search covers the paper's space-optimal and time-optimal bases and those
/// between them. Returns nullopt if no base is small enough.
std::optional<Base> break_even_base(uint32_t buckets, Encoding encoding, const SelectionMix& mix, uint64_t max_bitmaps,
                                    std::optional<uint32_t> components = std::nullopt);

}  // namespace coppice::index
