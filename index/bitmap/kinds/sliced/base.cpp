#include "index/bitmap/kinds/sliced/base.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace coppice::index {
namespace {

// Returns a base whose top `twos` components are binary, and whose other components are space-optimal.
Base base_with_twos(uint32_t buckets, uint32_t components, uint32_t twos) {
  Base base = space_optimal_base(((std::max(buckets, 2U) - 1) >> twos) + 1, components - twos);
  base.resize(components, 2);
  return base;
}

}  // namespace

uint32_t capacity_of(const Base& base) {
  uint64_t capacity = 1;
  for (const uint32_t component : base) capacity = std::min<uint64_t>(capacity * component, max_sliced_buckets);
  return capacity;
}

uint64_t space_of(const Base& base, Encoding encoding) {
  uint64_t space = 0;
  for (const uint32_t component : base) space += bitmaps_of(component, encoding);
  return space;
}

double continuous_time(const Base& base, Encoding encoding) {
  double time = 0;
  if (encoding == Encoding::Equality) {
    // A comparison reads the digit's own bitmap and those on its shorter side, which average a quarter of the
    // component.
    for (const uint32_t component : base) time += component == 2 ? 1 : 0.5 + component / 4.0;
    return time;
  }
  for (const uint32_t component : base) time += 2 * (1 - 1.0 / component);
  return time + 2.0 / 3 * (1.0 / base.front() - 1);
}

uint32_t max_components(uint32_t buckets) {
  return std::bit_width(std::max(buckets, 2U) - 1);
}

Base space_optimal_base(uint32_t buckets, uint32_t components) {
  const auto root = static_cast<uint32_t>(std::pow(buckets, 1.0 / components));
  Base base(components, std::max(root, 3U) - 1);
  for (size_t i = 0; capacity_of(base) < buckets; i = (i + 1) % components) ++base[i];
  return base;
}

double expected_time(const Base& base, Encoding encoding, const SelectionMix& mix) {
  double discrete = 0;
  for (const uint32_t component : base) {
    const double read_by_value = std::min(1.0, (encoding == Encoding::Range || component == 2 ? 2.0 : 1.0) / component);
    const double read_by_list = mix.list_length ? 1 - std::pow(1 - read_by_value, *mix.list_length) : 1;
    discrete += bitmaps_of(component, encoding) * read_by_list;
  }
  return mix.continuous * continuous_time(base, encoding) + (1 - mix.continuous) * discrete;
}

std::optional<Base> break_even_base(uint32_t buckets, Encoding encoding, const SelectionMix& mix, uint64_t max_bitmaps,
                                    std::optional<uint32_t> components) {
  std::optional<Base> best;
  const auto consider = [&](const Base& base) {
    if (space_of(base, encoding) > max_bitmaps) return;
    if (!best || expected_time(base, encoding, mix) < expected_time(*best, encoding, mix)) best = base;
  };
  for (uint32_t count = components.value_or(1); count <= components.value_or(max_components(buckets)); ++count) {
    for (uint32_t twos = 0; twos < count; ++twos) consider(base_with_twos(buckets, count, twos));
    // Under a space limit the fastest base is as uneven as the limit allows, so its top component may be any small
    // number.
    for (uint32_t top = 3; count > 1 && top <= std::min(buckets, 64U); ++top) {
      Base base = space_optimal_base((buckets + top - 1) / top, count - 1);
      base.push_back(top);
      consider(base);
    }
  }
  return best;
}

}  // namespace coppice::index
