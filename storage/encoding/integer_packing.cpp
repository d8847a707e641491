#include "storage/encoding/integer_packing.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>
#include <numeric>

#include "common/runtime/error.h"
#include "common/runtime/memory.h"

namespace coppice::storage {
namespace {

/// The arrays nested in a scheme may use only the schemes listed before it, which bounds the recursion.
enum class Scheme : uint8_t { Bits, Differences, Runs, Multiples };

/// One unaligned 64-bit access must cover a whole value, whichever bit of its first byte it starts at.
constexpr unsigned widest_packed = 56;
constexpr size_t short_run = allocation_padding / sizeof(uint64_t);

/// An uninitialised array with padding after its end.
template <typename T>
class Scratch {
 public:
  explicit Scratch(size_t size) : memory_(allocate_shared_bytes(size * sizeof(T))), size_(size) {}
  T* data() const { return reinterpret_cast<T*>(memory_.get()); }
  std::span<T> all() const { return {data(), size_}; }

 private:
  std::shared_ptr<std::byte> memory_;
  size_t size_;
};

unsigned width_of(uint64_t range) {
  const auto width = static_cast<unsigned>(std::bit_width(range));
  return width > widest_packed ? 64 : width;
}

size_t packed_size(size_t count, unsigned width) {
  return width == 0 ? 0 : count * width / 8 + sizeof(uint64_t);
}

[[noreturn]] void refuse() {
  throw Error(sqlstate::data_corrupted, "stored data has packed integers that make no sense");
}

template <typename T>
struct Shape {
  T low = 0;
  unsigned width = 0;
  T least_difference = 0;
  unsigned difference_width = 0;
  size_t runs = 1;
};

template <typename T>
Shape<T> shape_of(std::span<const T> values) {
  using Signed = std::make_signed_t<T>;
  T low = values[0];
  T high = low;
  Signed least = std::numeric_limits<Signed>::max();
  Signed most = std::numeric_limits<Signed>::min();
  uint32_t changes = 0;
  for (size_t i = 1; i < values.size(); ++i) {
    const T value = values[i];
    const auto difference = static_cast<Signed>(value - values[i - 1]);
    low = value < low ? value : low;
    high = value > high ? value : high;
    least = difference < least ? difference : least;
    most = difference > most ? difference : most;
    changes += difference != 0;
  }
  const auto spread = static_cast<T>(static_cast<T>(most) - static_cast<T>(least));
  return {low, width_of(high - low), static_cast<T>(least), width_of(spread), size_t{changes} + 1};
}

template <typename T>
void pack_bits(std::span<const T> values, T base, unsigned width, ByteWriter& out) {
  out.fixed(Scheme::Bits);
  out.fixed(base);
  out.fixed(static_cast<uint8_t>(width));
  if (width == 0) return;
  const size_t size = packed_size(values.size(), width);
  const Scratch<char> packed(size);
  char* next = packed.data();
  uint64_t word = 0;
  if (width == 64) {
    for (const T value : values) {
      const uint64_t offset = value - base;
      std::memcpy(std::exchange(next, next + sizeof offset), &offset, sizeof offset);
    }
  } else {
    unsigned filled = 0;
    for (const T value : values) {
      word |= uint64_t{static_cast<T>(value - base)} << filled;
      filled += width;
      std::memcpy(next, &word, sizeof word);
      next += filled / 8;
      word >>= filled & ~7U;
      filled &= 7;
    }
  }
  std::memcpy(next, &word, sizeof word);
  out.raw(packed.data(), size);
}

template <typename T>
void unpack_bits(ByteReader& in, std::span<T> out) {
  const T base = in.fixed<T>();
  const size_t width = in.fixed<uint8_t>();
  if (width > 8 * sizeof(T) || (width > widest_packed && width != 64)) refuse();
  if (width == 0) return void(std::ranges::fill(out, base));
  const char* packed = in.raw(packed_size(out.size(), width)).data();
  const uint64_t mask = ~uint64_t{0} >> (64 - width);
  T* __restrict values = out.data();
  // Each load yields several narrow values.
  constexpr size_t group = sizeof(T) == 1 ? 4 : sizeof(T) == 2 ? 3 : 1;
  for (size_t i = 0, bit = 0; i < out.size(); i += group, bit += group * width) {
    uint64_t word = 0;
    std::memcpy(&word, packed + bit / 8, sizeof word);
    word >>= bit % 8;
#pragma GCC unroll 4
    for (size_t member = 0; member < group; ++member) {
      values[i + member] = static_cast<T>(base + (word >> (member * width) & mask));
    }
  }
}

template <typename T>
void pack(std::span<const T> values, Scheme last_scheme, ByteWriter& out);

template <typename T>
void pack_runs(std::span<const T> values, size_t runs, ByteWriter& out) {
  const Scratch<uint32_t> lengths(runs);
  const Scratch<T> heads(runs);
  uint32_t* ends = lengths.data();
  size_t run = 0;
  for (size_t i = 1; i < values.size(); ++i) {
    ends[run] = i;
    run += values[i] != values[i - 1];
  }
  ends[run] = values.size();
  for (run = 0; run < runs; ++run) heads.data()[run] = values[ends[run] - 1];
  std::adjacent_difference(ends, ends + runs, ends);
  out.fixed(Scheme::Runs);
  out.count(runs);
  pack<T>(heads.all(), Scheme::Differences, out);
  pack<uint32_t>(lengths.all(), Scheme::Bits, out);
}

/// Divides out a common factor, as in timestamps of whole seconds. Returns false if there is none.
bool pack_multiples(std::span<const uint64_t> values, uint64_t base, ByteWriter& out) {
  uint64_t factor = 0;
  for (const uint64_t value : values) {
    if (factor == 0 || (value - base) % factor != 0) factor = std::gcd(factor, value - base);
    if (factor == 1) return false;
  }
  const Scratch<uint64_t> multiples(values.size());
  std::ranges::transform(values, multiples.data(), [=](uint64_t value) { return (value - base) / factor; });
  out.fixed(Scheme::Multiples);
  out.fixed(base);
  out.fixed(factor);
  pack<uint64_t>(multiples.all(), Scheme::Runs, out);
  return true;
}

template <typename T>
void pack(std::span<const T> values, Scheme last_scheme, ByteWriter& out) {
  if (values.empty()) return;
  const Shape<T> shape = shape_of(values);
  if constexpr (sizeof(T) == sizeof(uint64_t)) {
    if (last_scheme == Scheme::Multiples && shape.width > 0 && pack_multiples(values, shape.low, out)) return;
  }
  // Plain bit-packing is the fastest to unpack, so another scheme must be at least a fifth smaller.
  const size_t bits_cost = values.size() * shape.width * 4 / 5;
  const size_t differences_cost = values.size() * shape.difference_width + 64;
  const size_t runs_cost = shape.runs * (shape.width + std::bit_width(values.size() / shape.runs) + 1) + 128;
  if (last_scheme >= Scheme::Runs && runs_cost < std::min(bits_cost, differences_cost)) {
    pack_runs(values, shape.runs, out);
  } else if (last_scheme >= Scheme::Differences && differences_cost < bits_cost) {
    const Scratch<T> differences(values.size() - 1);
    for (size_t i = 1; i < values.size(); ++i) differences.data()[i - 1] = static_cast<T>(values[i] - values[i - 1]);
    out.fixed(Scheme::Differences);
    out.fixed(values[0]);
    pack_bits<T>(differences.all(), shape.least_difference, shape.difference_width, out);
  } else {
    pack_bits(values, shape.low, shape.width, out);
  }
}

template <typename T>
void unpack(ByteReader& in, Scheme last_scheme, std::span<T> out);

template <typename T>
void unpack_runs(ByteReader& in, std::span<T> out) {
  const uint64_t runs = in.count();
  if (runs > out.size()) refuse();
  const Scratch<T> heads(runs);
  const Scratch<uint32_t> lengths(runs);
  unpack(in, Scheme::Differences, heads.all());
  unpack(in, Scheme::Bits, lengths.all());
  if (std::accumulate(lengths.data(), lengths.data() + runs, uint64_t{0}) != out.size()) refuse();
  const T* head = heads.data();
  T* next = out.data();
  for (const uint32_t length : lengths.all()) {
    const T value = *head++;
    // A fixed-length store has no branch to mispredict, and the next run overwrites the excess.
    std::fill_n(next, short_run, value);
    if (length > short_run) std::fill_n(next, length, value);
    next += length;
  }
}

template <typename T>
void unpack(ByteReader& in, Scheme last_scheme, std::span<T> out) {
  if (out.empty()) return;
  const auto scheme = in.fixed<Scheme>();
  if (scheme > last_scheme) refuse();
  if (scheme == Scheme::Bits) return unpack_bits(in, out);
  if (scheme == Scheme::Runs) return unpack_runs(in, out);
  const T first = in.fixed<T>();
  if (scheme == Scheme::Differences) {
    out[0] = first;
    unpack(in, Scheme::Bits, out.subspan(1));
    std::partial_sum(out.begin(), out.end(), out.begin());
  } else {
    const uint64_t factor = in.fixed<T>();
    unpack(in, Scheme::Runs, out);
    for (T& value : out) value = static_cast<T>(first + value * factor);
  }
}

}  // namespace

template <typename T>
void pack_integers(std::span<const T> values, ByteWriter& out) {
  pack(values, Scheme::Multiples, out);
}

template <typename T>
void unpack_integers(ByteReader& in, std::span<T> out) {
  unpack(in, Scheme::Multiples, out);
}

template void pack_integers(std::span<const uint8_t>, ByteWriter&);
template void pack_integers(std::span<const uint16_t>, ByteWriter&);
template void pack_integers(std::span<const uint32_t>, ByteWriter&);
template void pack_integers(std::span<const uint64_t>, ByteWriter&);
template void unpack_integers(ByteReader&, std::span<uint8_t>);
template void unpack_integers(ByteReader&, std::span<uint16_t>);
template void unpack_integers(ByteReader&, std::span<uint32_t>);
template void unpack_integers(ByteReader&, std::span<uint64_t>);

}  // namespace coppice::storage
