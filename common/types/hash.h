#pragma once

#include <cstdint>
#include <cstring>
#include <string_view>

#include "common/types/ordering.h"
#include "common/types/type.h"

// Values that are equal in SQL have equal hashes. Cubes store sketches of these hashes, so they must never change.
namespace coppice::inline common {

inline constexpr uint64_t null_hash = 0x6a09e667f3bcc909;

inline uint64_t hash_of(int64_t value) {
  constexpr uint64_t odd = 0xd6e8feb86659fd93;
  auto bits = static_cast<uint64_t>(value);
  bits = (bits ^ (bits >> 32)) * odd;
  bits = (bits ^ (bits >> 32)) * odd;
  return bits ^ (bits >> 32);
}

inline uint64_t combine_hashes(uint64_t first, uint64_t second) {
  return (std::rotl(first, 27) * 0x9e3779b97f4a7c15) ^ second;
}

inline uint64_t hash_of(Int128 value) {
  return combine_hashes(hash_of(static_cast<int64_t>(value >> 64)), hash_of(static_cast<int64_t>(value)));
}

inline uint64_t hash_of(double value) {
  return hash_of(ordinal_of(value));
}

/// XXH3 of the bytes. It is also the checksum of stored data.
uint64_t hash_of(std::string_view bytes);

}  // namespace coppice::inline common
