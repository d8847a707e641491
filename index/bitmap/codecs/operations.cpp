#include "index/bitmap/codecs/operations.h"

#include <algorithm>

#include "index/bitmap/codecs/runs.h"

namespace coppice::index {
namespace {

/// Represents an operation by one mask for each of the three cases in which an input bit is set, so that one loop
/// serves all operations.
struct Logic {
  uint64_t both = 0;
  uint64_t only_left = 0;
  uint64_t only_right = 0;

  static Logic of(Operation operation) {
    const auto mask = [](bool kept) { return -uint64_t{kept}; };
    return {mask(operation == Operation::And || operation == Operation::Or), mask(operation != Operation::And),
            mask(operation == Operation::Or || operation == Operation::Xor)};
  }

  Logic swapped() const { return {both, only_right, only_left}; }

  uint64_t operator()(uint64_t left, uint64_t right) const {
    return (left & right & both) | (left & ~right & only_left) | (~left & right & only_right);
  }
};

/// Decode-down: yields a VAL bitmap's atoms at a shorter segment length.
class DownReader {
 public:
  DownReader(const Bitmap& bitmap, uint32_t length)
      : reader_(bitmap), length_(length), factor_(reader_.length() / length) {}

  Atom next() {
    if (pieces_left_ == 0) {
      const Atom atom = reader_.next();
      if (atom.segments != 1) return {atom.bits & low_bits(length_), atom.segments * factor_};
      literal_ = atom.bits;
      pieces_left_ = factor_;
    }
    --pieces_left_;
    return {std::exchange(literal_, literal_ >> length_) & low_bits(length_), 1};
  }

 private:
  RunReader reader_;
  uint32_t length_;
  uint32_t factor_;
  uint32_t pieces_left_ = 0;
  uint64_t literal_ = 0;
};

/// Decode-up: yields a VAL bitmap's atoms at a longer segment length.
class UpReader {
 public:
  UpReader(const Bitmap& bitmap, uint32_t length)
      : reader_(bitmap), length_(length), factor_shift_(std::countr_zero(length / reader_.length())) {}

  Atom next() {
    uint64_t bits = 0;
    if (atom_.segments == 0 && length_ == 60 && reader_.take_literal_word(bits)) return {bits, 1};
    while (atom_.segments == 0) atom_ = reader_.next();
    if (const uint64_t whole = atom_.segments >> factor_shift_) {
      atom_.segments -= whole << factor_shift_;
      return {atom_.bits != 0 ? low_bits(length_) : 0, whole};
    }
    for (uint32_t filled = 0; filled < length_; filled += reader_.length()) {
      while (atom_.segments == 0) atom_ = reader_.next();
      bits |= atom_.bits << filled;
      --atom_.segments;
    }
    return {bits, 1};
  }

 private:
  RunReader reader_;
  uint32_t length_;
  uint32_t factor_shift_;
  Atom atom_;
};

template <typename Left, typename Right>
Bitmap merge_atoms(Logic logic, Left left, Right right, Codec codec, uint32_t size) {
  RunWriter out(codec);
  Atom a;
  Atom b;
  for (uint64_t remaining = (size + segment_length(codec) - 1) / segment_length(codec); remaining != 0;) {
    if (a.segments == 0) a = left.next();
    if (b.segments == 0) b = right.next();
    const uint64_t segments = std::min({a.segments, b.segments, remaining});
    out.add({logic(a.bits, b.bits), segments});
    a.segments -= segments;
    b.segments -= segments;
    remaining -= segments;
  }
  return out.finish(size);
}

Bitmap merge_runs(Logic logic, const Bitmap& left, const Bitmap& right, Translation translation) {
  const uint32_t shorter = segment_length(left.codec());
  const uint32_t longer = segment_length(right.codec());
  if (shorter == longer) return merge_atoms(logic, RunReader(left), RunReader(right), left.codec(), left.size());
  if (shorter > longer) return merge_runs(logic.swapped(), right, left, translation);
  if (translation == Translation::Dynamic) translation = choose_translation(left.info(), right.info());
  if (translation == Translation::Up)
    return merge_atoms(logic, UpReader(left, longer), RunReader(right), right.codec(), left.size());
  return merge_atoms(logic, RunReader(left), DownReader(right, shorter), left.codec(), left.size());
}

Bitmap merge_positions(Operation operation, const Bitmap& left, const Bitmap& right) {
  const TrackedVector<uint32_t> a = left.to_positions();
  const TrackedVector<uint32_t> b = right.to_positions();
  const Logic logic = Logic::of(operation);
  TrackedVector<uint32_t> rows(a.size() + b.size());
  size_t i = 0;
  size_t j = 0;
  uint32_t* next = rows.data();
  while (i < a.size() && j < b.size()) {
    const uint64_t in_left = a[i] <= b[j];
    const uint64_t in_right = b[j] <= a[i];
    *next = std::min(a[i], b[j]);
    next += logic(in_left, in_right);
    i += in_left;
    j += in_right;
  }
  if (logic.only_left != 0) next = std::copy(a.data() + i, a.data() + a.size(), next);
  if (logic.only_right != 0) next = std::copy(b.data() + j, b.data() + b.size(), next);
  return Bitmap::of_positions(left.size(), {rows.data(), next});
}

// Returns those of `positions` at which `other` has the bit `wanted`. `other` must be plain or run-length coded.
Bitmap probe(const Bitmap& positions, const Bitmap& other, bool wanted) {
  TrackedVector<uint32_t> rows = positions.to_positions();
  size_t kept = 0;
  const auto keep_if = [&](uint32_t row, uint64_t bits) {
    rows[kept] = row;
    kept += ((bits & 1) != 0) == wanted;
  };
  if (other.codec() == Codec::Plain) {
    const std::span<const uint64_t> words = other.words();
    for (const uint32_t row : rows) keep_if(row, words[row / 64] >> (row % 64));
  } else {
    RunReader reader(other);
    Atom atom;
    uint64_t end = 0;
    for (const uint32_t row : rows) {
      for (; end <= row; end += atom.segments * reader.length()) atom = reader.next();
      keep_if(row, atom.bits >> (row % reader.length()));
    }
  }
  return Bitmap::of_positions(positions.size(), {rows.data(), kept});
}

}  // namespace

Translation choose_translation(const BitmapInfo& shorter, const BitmapInfo& longer) {
  // The paper's tuning parameters. They discount fills that end inside a longer segment, and literals that are read a
  // whole word at a time. Their values were fitted with bench/bitmaps.
  constexpr double gamma = 0.9;
  constexpr double tau = 0.8;
  const double factor = static_cast<double>(segment_length(longer.codec)) / segment_length(shorter.codec);
  const double down = factor * longer.literals + longer.fills + shorter.atoms();
  const double up = gamma * factor * shorter.fills + tau * shorter.literals + longer.atoms();
  return up <= down ? Translation::Up : Translation::Down;
}

Bitmap combine(Operation operation, const Bitmap& left, const Bitmap& right, Translation translation) {
  const bool left_is_list = left.codec() == Codec::Positions;
  const bool right_is_list = right.codec() == Codec::Positions;
  if (left_is_list && right_is_list) return merge_positions(operation, left, right);
  if (left_is_list && operation == Operation::AndNot) return probe(left, right, false);
  if (left_is_list && operation == Operation::And) return probe(left, right, true);
  if (right_is_list && operation == Operation::And) return probe(right, left, true);
  if (left.codec() == Codec::Plain || right.codec() == Codec::Plain) {
    Bitset bits = left.to_bits();
    combine_into(bits, operation, right);
    return Bitmap::of_bits(std::move(bits));
  }
  if (left.codec() == right.codec() || (is_val(left.codec()) && is_val(right.codec())))
    return merge_runs(Logic::of(operation), left, right, translation);
  // These two codecs cannot be aligned, so convert one operand: the position list if there is one, or else the smaller.
  const bool keeps_left = right_is_list || (!left_is_list && left.bytes() >= right.bytes());
  const Codec codec = keeps_left ? left.codec() : right.codec();
  return merge_runs(Logic::of(operation), convert(left, codec), convert(right, codec), translation);
}

Bitmap complement(const Bitmap& bitmap) {
  if (bitmap.codec() == Codec::Plain) {
    Bitset bits = bitmap.to_bits();
    flip(bits);
    return Bitmap::of_bits(std::move(bits));
  }
  const Codec codec = bitmap.codec() == Codec::Positions ? Codec::Val60 : bitmap.codec();
  RunWriter ones(codec);
  ones.add_fill(true, bitmap.size() / segment_length(codec));
  ones.add_literal(low_bits(bitmap.size() % segment_length(codec)));
  return combine(Operation::AndNot, ones.finish(bitmap.size()), bitmap);
}

}  // namespace coppice::index
