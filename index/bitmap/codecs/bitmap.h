#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "common/runtime/memory.h"
#include "common/vectors/bitset.h"
#include "common/vectors/vector.h"

namespace coppice::index {

/// These numbers are stored in files, so add new ones only at the end. docs/bitmaps.md specifies each codec's bytes.
enum class Codec : uint8_t { Plain, Positions, Val15, Val30, Val60, Wah };
inline constexpr size_t codec_count = 6;

std::string_view name_of(Codec codec);
std::optional<Codec> codec_named(std::string_view name);

/// Returns the number of bits in one segment of a run-length codec, and 0 for the other codecs. Here "segment" is the
/// papers' word for a fixed-length group of bits, not a table's segment.
constexpr uint32_t segment_length(Codec codec) {
  constexpr uint32_t lengths[] = {0, 0, 15, 30, 60, 63};
  return lengths[static_cast<size_t>(codec)];
}

constexpr bool is_val(Codec codec) {
  return codec >= Codec::Val15 && codec <= Codec::Val60;
}

/// The metadata that planning needs about a bitmap. It is stored separately from the bits.
struct BitmapInfo {
  Codec codec = Codec::Positions;
  uint32_t bytes = 0;
  uint32_t ones = 0;
  uint32_t fills = 0;  ///< `fills` and `literals` count the atoms of a run-length codec
  uint32_t literals = 0;

  uint32_t atoms() const { return fills + literals; }
  bool operator==(const BitmapInfo&) const = default;
};

/// Estimates the nanoseconds that it takes to OR the bitmap into uncompressed words.
double decode_time(const BitmapInfo& info);

/// An immutable sequence of bits in one codec. Copies share the memory.
class Bitmap {
 public:
  /// `data` must point to `info.bytes` bytes of tracked memory.
  Bitmap(uint32_t size, const BitmapInfo& info, std::shared_ptr<const std::byte> data)
      : data_(std::move(data)), info_(info), size_(size) {}

  /// Returns a bitmap in Codec::Positions. `rows` must be ascending and less than `size`.
  static Bitmap of_positions(uint32_t size, Rows rows);

  /// Returns a bitmap in Codec::Plain.
  static Bitmap of_bits(Bitset bits);

  uint32_t size() const { return size_; }
  const BitmapInfo& info() const { return info_; }
  Codec codec() const { return info_.codec; }
  size_t bytes() const { return info_.bytes; }

  std::string_view stored() const { return {reinterpret_cast<const char*>(data_.get()), info_.bytes}; }

  /// Valid for every codec except Positions.
  std::span<const uint64_t> words() const { return {reinterpret_cast<const uint64_t*>(data_.get()), info_.bytes / 8}; }

  /// Codec::Positions stores the low 16 bits of each position, in chunks of this many rows.
  static constexpr uint32_t chunk_rows = 1U << 16;
  uint32_t chunk_count() const { return (size_ + chunk_rows - 1) / chunk_rows; }
  std::span<const uint16_t> chunk(uint32_t number) const;

  Bitset to_bits() const;
  TrackedVector<uint32_t> to_positions() const;

 private:
  std::shared_ptr<const std::byte> data_;
  BitmapInfo info_;
  uint32_t size_;
};

/// Returns the same bits in `codec`.
Bitmap convert(const Bitmap& bitmap, Codec codec);

/// Returns the same bits in the codec with the best trade-off between size and decode_time.
Bitmap compress(const Bitmap& bitmap);

}  // namespace coppice::index
