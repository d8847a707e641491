#include "algorithms/hyperloglog.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>
#include <utility>

#include "common/runtime/error.h"
#include "common/types/bytes.h"

namespace coppice::inline algorithms {
namespace {

// A sparse code holds the hash's top 25 bits, followed by the rank of its other bits (their leading zeros plus one).
constexpr int index_bits = 14;
constexpr int code_index_bits = 25;
constexpr int rank_bits = 6;
constexpr uint32_t rank_mask = (1U << rank_bits) - 1;
constexpr size_t register_count = size_t{1} << index_bits;
constexpr uint32_t highest_rank = 64 - index_bits + 1;
constexpr uint32_t highest_code_rank = 64 - code_index_bits + 1;
constexpr uint32_t max_codes = 3072;

enum class Form : uint8_t { Sparse, Dense };

uint32_t rank_after(int bits, uint64_t hash) {
  return std::countl_zero(hash << bits | uint64_t{1} << (bits - 1)) + 1;
}

/// Returns a hash that has this code. All hashes with one code give the same rank to the same register.
uint64_t hash_with(uint32_t code) {
  const uint64_t first_one = uint64_t{1} << (64 - code_index_bits) >> (code & rank_mask);
  return uint64_t{code >> rank_bits} << (64 - code_index_bits) | first_one;
}

// The two series of Ertl, "New cardinality estimation algorithms for HyperLogLog sketches" (2017), which correct for
// empty and for full registers with no table of biases.
double sigma(double x) {
  double sum = x;
  for (double weight = 1, previous = -1; sum != previous; weight *= 2) {
    previous = sum;
    x *= x;
    sum += x * weight;
  }
  return sum;
}

double tau(double x) {
  if (x == 0) return 0;
  double sum = 1 - x;
  for (double weight = 0.5, previous = -1; sum != previous; weight /= 2) {
    previous = sum;
    x = std::sqrt(x);
    sum -= (1 - x) * (1 - x) * weight;
  }
  return sum / 3;
}

[[noreturn]] void refuse_bytes() {
  throw Error(sqlstate::data_corrupted, "a stored distinct-count sketch is damaged");
}

}  // namespace

void HyperLogLog::add(uint64_t hash) {
  if (is_dense()) {
    uint8_t& rank = registers_[hash >> (64 - index_bits)];
    rank = std::max<uint8_t>(rank, rank_after(index_bits, hash));
  } else {
    add_code(static_cast<uint32_t>(hash >> (64 - code_index_bits)) << rank_bits | rank_after(code_index_bits, hash));
  }
}

void HyperLogLog::add_code(uint32_t code) {
  if (is_dense()) return add(hash_with(code));
  if (code_count_ * size_t{4} >= codes_.size() * 3 && code_count_ < max_codes) make_room();
  for (size_t slot = code >> rank_bits;; ++slot) {
    uint32_t& held = codes_[slot & (codes_.size() - 1)];
    if (held == code) return;
    if (held != 0) continue;
    held = code;
    if (++code_count_ > max_codes) make_dense();
    return;
  }
}

void HyperLogLog::make_room() {
  const auto codes = std::exchange(codes_, TrackedVector<uint32_t>(std::max<size_t>(4, codes_.size() * 2)));
  code_count_ = 0;
  for (const uint32_t code : codes) {
    if (code != 0) add_code(code);
  }
}

void HyperLogLog::make_dense() {
  registers_.resize(register_count);
  for (const uint32_t code : std::exchange(codes_, {})) {
    if (code != 0) add_code(code);
  }
}

void HyperLogLog::merge(const HyperLogLog& other) {
  for (const uint32_t code : other.codes_) {
    if (code != 0) add_code(code);
  }
  if (!other.is_dense()) return;
  make_dense();
  std::ranges::transform(registers_, other.registers_, registers_.begin(),
                         [](uint8_t a, uint8_t b) { return std::max(a, b); });
}

void HyperLogLog::merge_serialized(std::string_view bytes) {
  ByteReader in(bytes);
  const auto form = in.fixed<Form>();
  if (form == Form::Sparse) {
    for (uint64_t code = 0; in.remaining() > 0;) {
      code += in.count();
      const uint64_t rank = code & rank_mask;
      if (code >> (code_index_bits + rank_bits) != 0 || rank == 0 || rank > highest_code_rank) refuse_bytes();
      add_code(static_cast<uint32_t>(code));
    }
    return;
  }
  if (form != Form::Dense || in.remaining() != register_count / 4 * 3) refuse_bytes();
  make_dense();
  const char* packed = in.raw(in.remaining()).data();
  for (size_t first = 0; first < register_count; first += 4, packed += 3) {
    uint32_t four = 0;
    std::memcpy(&four, packed, 3);
    for (size_t i = first; i < first + 4; ++i, four >>= rank_bits) {
      if ((four & rank_mask) > highest_rank) refuse_bytes();
      registers_[i] = std::max<uint8_t>(registers_[i], four & rank_mask);
    }
  }
}

uint64_t HyperLogLog::estimate() const {
  // Among so few codes a collision is unlikely, so their count needs no correction.
  if (!is_dense()) return code_count_;

  std::array<double, highest_rank + 1> share{};
  for (const uint8_t rank : registers_) share[rank] += 1.0 / register_count;
  if (share[0] == 1) return 0;
  double sum = tau(1 - share[highest_rank]);
  for (size_t rank = highest_rank - 1; rank > 0; --rank) sum = (sum + share[rank]) / 2;
  sum += sigma(share[0]);
  return static_cast<uint64_t>(std::min(register_count / (2 * std::numbers::ln2 * sum) + 0.5, 0x1p62));
}

std::string HyperLogLog::serialize() const {
  ByteWriter out;
  out.fixed(is_dense() ? Form::Dense : Form::Sparse);
  for (size_t first = 0; first < registers_.size(); first += 4) {
    uint32_t four = 0;
    for (size_t i = 0; i < 4; ++i) four |= uint32_t{registers_[first + i]} << i * rank_bits;
    out.raw(&four, 3);
  }
  TrackedVector<uint32_t> codes = codes_;
  std::erase(codes, 0);
  std::ranges::sort(codes);
  uint32_t previous = 0;
  for (const uint32_t code : codes) out.count(code - std::exchange(previous, code));
  return out.take();
}

}  // namespace coppice::inline algorithms
