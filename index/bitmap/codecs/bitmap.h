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

/// These numbers are stored in files: add to the end only. docs/bitmaps.md gives each form byte by byte.
enum class Codec : uint8_t { Plain, Positions, Val15, Val30, Val60, Wah };
inline constexpr size_t codec_count = 6;

std::string_view name_of(Codec codec);
std::optional<Codec> codec_named(std::string_view name);

/// The bits in one segment of a run-length codec, and 0 for the others.
constexpr uint32_t segment_length(Codec codec) {
  constexpr uint32_t lengths[] = {0, 0, 15, 30, 60, 63};
  return lengths[static_cast<size_t>(codec)];
}

constexpr bool is_val(Codec codec) {
  return codec >= Codec::Val15 && codec <= Codec::Val60;
}

/// What planning needs to know of a bitmap. It is stored apart from the bits.
struct BitmapInfo {
  Codec codec = Codec::Positions;
  uint32_t bytes = 0;
  uint32_t ones = 0;
  uint32_t fills = 0;  ///< with `literals`, the atoms of a run-length codec
  uint32_t literals = 0;

  uint32_t atoms() const { return fills + literals; }
  bool operator==(const BitmapInfo&) const = default;
};

/// About how long it takes to OR the bitmap into plain words, in nanoseconds.
double decode_time(const BitmapInfo& info);

/// An immutable sequence of bits in one codec. Copies share the memory.
class Bitmap {
 public:
  /// `data` holds `info.bytes` bytes of tracked memory.
  Bitmap(uint32_t size, const BitmapInfo& info, std::shared_ptr<const std::byte> data)
      : data_(std::move(data)), info_(info), size_(size) {}

  /// In Codec::Positions. `rows` ascend and are below `size`.
  static Bitmap of_positions(uint32_t size, Rows rows);

  /// In Codec::Plain.
  static Bitmap of_bits(Bitset bits);

  uint32_t size() const { return size_; }
  const BitmapInfo& info() const { return info_; }
  Codec codec() const { return info_.codec; }
  size_t bytes() const { return info_.bytes; }

  std::string_view stored() const { return {reinterpret_cast<const char*>(data_.get()), info_.bytes}; }

  /// For every codec but Positions.
  std::span<const uint64_t> words() const { return {reinterpret_cast<const uint64_t*>(data_.get()), info_.bytes / 8}; }

  /// Codec::Positions keeps 16 bits of each position, in chunks of this many rows.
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

/// The same bits in `codec`.
Bitmap convert(const Bitmap& bitmap, Codec codec);

/// The same bits in the codec that best trades their size against their decode_time.
Bitmap compress(const Bitmap& bitmap);

}  // namespace coppice::index
