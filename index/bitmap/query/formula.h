#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace coppice::index {

class BitmapStatistics;

/// A Boolean function of stored bitmaps, in negation normal form: only bitmaps are negated. A constant never occurs
/// inside a formula, because the operators below fold it away. The bit-slicing paper calls that tree reduction.
struct Formula {
  enum class Kind : uint8_t { False, True, Bitmap, And, Or };

  Kind kind = Kind::False;
  bool negated = false;
  uint32_t bitmap = 0;
  const BitmapStatistics* source = nullptr;  ///< the design that `bitmap` belongs to
  std::vector<Formula> terms;  ///< for And and Or: at least two, and none of the same kind as this formula

  static Formula constant(bool value) { return {value ? Kind::True : Kind::False}; }

  bool is(bool value) const { return kind == (value ? Kind::True : Kind::False); }

  /// Calls `visit` with each Bitmap node.
  template <typename Visit>
  void for_each_bitmap(const Visit& visit) const {
    if (kind == Kind::Bitmap) visit(*this);
    for (const Formula& term : terms) term.for_each_bitmap(visit);
  }

  /// Returns the number of distinct bitmaps that it reads.
  size_t bitmap_count() const;

  /// Returns its value for a row that is in no bitmap.
  bool value_for_zeros() const;

  Formula& operator&=(Formula other);
  Formula& operator|=(Formula other);
};

Formula operator&(Formula left, Formula right);
Formula operator|(Formula left, Formula right);
Formula operator~(Formula formula);

}  // namespace coppice::index
