#pragma once

#include <array>
#include <cstdint>

namespace coppice::inline common {

/// For each byte value, the positions of its set bits, padded with zeros.
alignas(32) inline constexpr auto positions_in_byte = [] {
  std::array<std::array<uint32_t, 8>, 256> table{};
  for (uint32_t bits = 0; bits < table.size(); ++bits) {
    for (uint32_t bit = 0, found = 0; bit < 8; ++bit) {
      if ((bits >> bit & 1) != 0) table[bits][found++] = bit;
    }
  }
  return table;
}();

}  // namespace coppice::inline common
