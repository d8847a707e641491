#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "common/runtime/memory.h"

namespace coppice::inline algorithms {

/// Estimates how many distinct hashes it has seen, with a standard error of 0.8% (2^14 registers).
///
/// While they are few it keeps a 25-bit code for each, and is all but exact (Heule, Nunkesser and Hall, "HyperLogLog in
/// practice", 2013). Its bytes and its estimate depend only on the set of hashes, not on their order or on how sketches
/// were merged.
class HyperLogLog {
 public:
  /// `hash` is from common/types/hash.h.
  void add(uint64_t hash);

  void merge(const HyperLogLog& other);

  /// Merges what `serialize` gave. Throws XX001 for any other bytes.
  void merge_serialized(std::string_view bytes);

  uint64_t estimate() const;

  /// A byte 0 and the gaps between the ascending codes as LEB128, some three bytes a value. Or, past 3,072 codes, a
  /// byte 1 and the registers, four in three bytes.
  std::string serialize() const;

 private:
  bool is_dense() const { return !registers_.empty(); }
  void add_code(uint32_t code);
  void make_room();
  void make_dense();

  TrackedVector<uint32_t> codes_;  // an open-addressed set, in which zero is a free slot
  TrackedVector<uint8_t> registers_;
  uint32_t code_count_ = 0;
};

}  // namespace coppice::inline algorithms
