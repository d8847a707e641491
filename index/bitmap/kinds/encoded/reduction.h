#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "index/bitmap/query/formula.h"

namespace coppice::index {

/// The retrieval function of an encoded index, as a truth table over the bits of a code. A code that no row has is a
/// don't-care. Every operation takes at most O(bits * 2^bits) time.
class RetrievalFunction {
 public:
  explicit RetrievalFunction(uint32_t bits);

  /// `selectivity` is the fraction of rows that have this code.
  void set(uint32_t code, bool wanted, double selectivity);

  /// Drops every bit that the result does not depend on.
  void drop_redundant_bits();

  /// Drops the bit whose removal adds the fewest false positives. Returns false if no bit is left.
  bool drop_cheapest_bit();

  /// Returns the fraction of rows that the function selects.
  double selectivity() const;

  /// Returns the function factored by Shannon expansion. `read` returns the bitmap of one bit.
  Formula formula(const std::function<Formula(uint32_t bit)>& read) const;

 private:
  /// Returns the fraction of rows that would become false positives without the bit at `position`, or nullopt if the
  /// result does not depend on that bit.
  std::optional<double> false_positives_without(size_t position) const;
  void drop(size_t position);

  std::vector<uint32_t> bits_;  // the bits that are still read; the first is the lowest bit of a table position
  // The truth table; an entry has a flag for yes and one for no, and neither means don't-care.
  std::vector<uint8_t> answers_;
  std::vector<float> selectivities_;
};

}  // namespace coppice::index
