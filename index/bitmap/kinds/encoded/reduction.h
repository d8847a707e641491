#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "index/bitmap/query/formula.h"

namespace coppice::index {

/// The retrieval function of an encoded index, as a truth table over the bits of a code. A code that no row has may
/// give either answer. Every operation takes O(bits * 2^bits) time at most.
class RetrievalFunction {
 public:
  explicit RetrievalFunction(uint32_t bits);

  /// `share` is that of the rows which have the code.
  void set(uint32_t code, bool wanted, double share);

  /// Stops reading each bit that the answer does not need.
  void drop_needless_bits();

  /// Stops reading the bit without which the fewest more rows are picked. Returns false where no bit is read.
  bool drop_cheapest_bit();

  /// The share of rows that it picks.
  double share() const;

  /// Factored by Shannon expansion. `read` gives the bitmap of one bit.
  Formula formula(const std::function<Formula(uint32_t bit)>& read) const;

 private:
  /// The share of rows wrongly picked without the bit at `position`, or nothing where it tells no codes apart.
  std::optional<double> loss_without(size_t position) const;
  void drop(size_t position);

  std::vector<uint32_t> bits_;    // those still read; the first is the lowest in a table position
  std::vector<uint8_t> answers_;  // flags
  std::vector<float> shares_;
};

}  // namespace coppice::index
