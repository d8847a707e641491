#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <memory>
#include <utility>

#include "index/bitmap/codecs/bitmap.h"

// The run-length codecs, VAL and WAH. They cut the bits into segments of a fixed length. An atom is either a literal,
// which holds one segment, or a fill, which stands for a run of all-zero or all-one segments.
//
// A word holds as many atoms as fit beside their flags: four of 15 bits, two of 30, one of 60 or, in WAH, one of 63.
// Atom `i` starts at bit `i * length`, and bit `63 - i` is set if it is a fill. A fill's top bit is its value, and the
// other bits count its segments. Trailing zeros are not stored.
namespace coppice::index {

constexpr uint64_t low_bits(uint32_t count) {
  return (uint64_t{1} << count) - 1;
}

constexpr uint32_t atoms_in_word(uint32_t length) {
  return 63 / length;
}

/// A decoded atom: `segments` segments that each hold `bits`. Only a fill has more than one.
struct Atom {
  uint64_t bits = 0;
  uint64_t segments = 0;
};

/// Yields a bitmap's atoms, followed by endless zeros. The last word may be padded with fills of length 0.
class RunReader {
 public:
  explicit RunReader(const Bitmap& bitmap)
      : next_(bitmap.words().data()), end_(next_ + bitmap.words().size()), length_(segment_length(bitmap.codec())) {}

  Atom next() {
    if (atoms_left_ == 0) {
      if (next_ == end_) return {0, endless};
      flags_ = atoms_ = *next_++;
      atoms_left_ = atoms_per_word_;
    }
    const uint64_t atom = atoms_ & mask_;
    const bool is_fill = flags_ >> 63 != 0;
    atoms_ >>= length_;
    flags_ <<= 1;
    --atoms_left_;
    return {is_fill ? -(atom >> (length_ - 1)) & mask_ : atom, is_fill ? atom & mask_ >> 1 : 1};
  }

  /// If the next atom starts a VAL word that has only literals, consumes that word as one 60-bit literal and returns
  /// true.
  bool take_literal_word(uint64_t& bits) {
    if (atoms_left_ != 0 || next_ == end_ || *next_ >> 60 != 0) return false;
    bits = *next_++;
    return true;
  }

  uint32_t length() const { return length_; }

 private:
  static constexpr uint64_t endless = uint64_t{1} << 40;

  const uint64_t* next_;
  const uint64_t* end_;
  uint32_t length_;
  uint32_t atoms_per_word_ = atoms_in_word(length_);
  uint64_t mask_ = low_bits(length_);
  uint64_t atoms_ = 0;
  uint64_t flags_ = 0;
  uint32_t atoms_left_ = 0;
};

/// Builds a run-length bitmap from its segments. Adjacent all-zero or all-one segments are merged into fills.
class RunWriter {
 public:
  explicit RunWriter(Codec codec) : info_{codec}, length_(segment_length(codec)) {}

  void add_literal(uint64_t bits) {
    if (bits == 0 || bits == mask_) return add_fill(bits != 0, 1);
    flush_fill();
    put(bits, false);
    ++info_.literals;
    info_.ones += std::popcount(bits);
  }

  void add_fill(bool value, uint64_t segments) {
    if (segments == 0) return;
    if (value != fill_value_) flush_fill();
    fill_value_ = value;
    fill_segments_ += segments;
  }

  void add(Atom atom) { atom.segments == 1 ? add_literal(atom.bits) : add_fill(atom.bits != 0, atom.segments); }

  /// No bit at or after `size` may have been set.
  Bitmap finish(uint32_t size) {
    if (fill_value_) flush_fill();
    while (slot_ != 0) put(0, true);
    info_.bytes = static_cast<uint32_t>(words_.size() * 8);
    const auto owner = std::make_shared<const TrackedVector<uint64_t>>(std::move(words_));
    return {size, info_, {owner, reinterpret_cast<const std::byte*>(owner->data())}};
  }

 private:
  void flush_fill() {
    if (fill_value_) info_.ones += fill_segments_ * length_;
    while (fill_segments_ != 0) {
      const uint64_t segments = std::min(fill_segments_, mask_ >> 1);
      put(uint64_t{fill_value_} << (length_ - 1) | segments, true);
      ++info_.fills;
      fill_segments_ -= segments;
    }
  }

  void put(uint64_t atom, bool is_fill) {
    word_ |= atom << (slot_ * length_) | uint64_t{is_fill} << (63 - slot_);
    if (++slot_ < atoms_per_word_) return;
    words_.push_back(std::exchange(word_, 0));
    slot_ = 0;
  }

  TrackedVector<uint64_t> words_;
  BitmapInfo info_;
  uint32_t length_;
  uint32_t atoms_per_word_ = atoms_in_word(length_);
  uint64_t mask_ = low_bits(length_);
  uint64_t word_ = 0;
  uint32_t slot_ = 0;
  uint64_t fill_segments_ = 0;
  bool fill_value_ = false;
};

}  // namespace coppice::index
