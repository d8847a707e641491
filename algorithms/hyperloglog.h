#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "common/runtime/memory.h"

namespace coppice::inline algorithms {

/// Estimates how many distinct hashes it has seen, with a standard error of 0.8% (2^14 registers).
///
/// While there are few hashes it uses a sparse representation, with a 25-bit code for each, and is almost exact (Heule,
/// Nunkesser and Hall, "HyperLogLog in practice", 2013). Its bytes and its estimate depend only on the set of hashes,
/// not on their order or on how sketches were merged.
class HyperLogLog {
 public:
  /// `hash` must come from common/types/hash.h.
  void add(uint64_t hash);

  void merge(const HyperLogLog& other);

  /// Merges a sketch that `serialize` wrote. Throws `data_corrupted` if the bytes are not such a sketch.
  void merge_serialized(std::string_view bytes);

  uint64_t estimate() const;

  /// The sparse form is a byte 0, then the gaps between the ascending codes as LEB128, about three bytes per value.
  /// Above 3,072 codes the dense form is used: a byte 1, then the registers, packed four into three bytes.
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
