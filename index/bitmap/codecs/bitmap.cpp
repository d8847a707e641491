#include "index/bitmap/codecs/bitmap.h"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "index/bitmap/codecs/costs.h"
#include "index/bitmap/codecs/in_place.h"
#include "index/bitmap/codecs/runs.h"

namespace coppice::index {
namespace {

constexpr std::array<std::string_view, codec_count> codec_names{"plain", "positions", "val15", "val30", "val60", "wah"};

double score(const BitmapInfo& info) {
  return decode_time(info) + bitmap_cost::stored_byte * info.bytes;
}

BitmapInfo plain_info(const Bitmap& bitmap) {
  return {Codec::Plain, (bitmap.size() + 63) / 64 * 8, bitmap.info().ones};
}

BitmapInfo positions_info(uint32_t size, size_t ones) {
  const size_t chunks = (size + Bitmap::chunk_rows - 1) / Bitmap::chunk_rows;
  return {Codec::Positions, static_cast<uint32_t>(chunks * 4 + ones * 2), static_cast<uint32_t>(ones)};
}

// Counts the words of 64 bits in which a bit differs from the one before it. No run-length codec can have far fewer
// atoms than this, so most bitmaps need no trial encoding.
size_t changing_words(const Bitmap& bitmap) {
  size_t changes = 0;
  if (bitmap.codec() == Codec::Plain) {
    for (const uint64_t word : bitmap.words()) changes += word + 1 > 1;
  } else if (bitmap.codec() == Codec::Positions) {
    for (uint32_t number = 0; number < bitmap.chunk_count(); ++number) {
      const std::span<const uint16_t> chunk = bitmap.chunk(number);
      for (size_t i = 1; i < chunk.size(); ++i) {
        const int gap = chunk[i] / 64 - chunk[i - 1] / 64;
        changes += chunk[i] == chunk[i - 1] + 1 ? 0 : std::min(gap, 2);
      }
    }
  }
  return changes;
}

void write_positions(const Bitmap& bitmap, uint32_t length, RunWriter& out) {
  uint32_t segment = 0;
  uint64_t bits = 0;
  for (const uint32_t row : bitmap.to_positions()) {
    if (row - segment * length >= length) {
      const uint32_t next = row / length;
      out.add_literal(std::exchange(bits, 0));
      out.add_fill(false, next - segment - 1);
      segment = next;
    }
    bits |= uint64_t{1} << (row - segment * length);
  }
  out.add_literal(bits);
}

void write_words(std::span<const uint64_t> words, uint32_t length, RunWriter& out) {
  for (size_t bit = 0; bit < words.size() * 64; bit += length) {
    const UInt128 next = bit / 64 + 1 < words.size() ? words[bit / 64 + 1] : 0;
    out.add_literal(static_cast<uint64_t>((next << 64 | words[bit / 64]) >> (bit % 64)) & low_bits(length));
  }
}

Bitmap to_runs(const Bitmap& bitmap, Codec codec) {
  RunWriter out(codec);
  if (bitmap.codec() == Codec::Positions) {
    write_positions(bitmap, segment_length(codec), out);
  } else {
    write_words(convert(bitmap, Codec::Plain).words(), segment_length(codec), out);
  }
  return out.finish(bitmap.size());
}

}  // namespace

std::string_view name_of(Codec codec) {
  return codec_names[static_cast<size_t>(codec)];
}

std::optional<Codec> codec_named(std::string_view name) {
  const auto* found = std::ranges::find(codec_names, name);
  if (found == codec_names.end()) return std::nullopt;
  return static_cast<Codec>(found - codec_names.begin());
}

double decode_time(const BitmapInfo& info) {
  if (info.codec == Codec::Plain) return bitmap_cost::decode_word * info.bytes / 8;
  if (info.codec == Codec::Positions) return bitmap_cost::decode_position * info.ones;
  return bitmap_cost::decode_atom * info.atoms();
}

Bitmap Bitmap::of_positions(uint32_t size, Rows rows) {
  const BitmapInfo info = positions_info(size, rows.size());
  std::shared_ptr<std::byte> data = allocate_shared_bytes(info.bytes);
  auto* ends = reinterpret_cast<uint32_t*>(data.get());
  for (uint64_t start = 0; start < size; start += chunk_rows)
    *ends++ = static_cast<uint32_t>(std::ranges::lower_bound(rows, start + chunk_rows) - rows.begin());
  std::ranges::transform(rows, reinterpret_cast<uint16_t*>(ends), [](uint32_t row) { return row % chunk_rows; });
  return {size, info, std::move(data)};
}

Bitmap Bitmap::of_bits(Bitset bits) {
  const auto owner = std::make_shared<const Bitset>(std::move(bits));
  const BitmapInfo info{Codec::Plain, static_cast<uint32_t>(owner->words().size_bytes()),
                        static_cast<uint32_t>(owner->count())};
  return {static_cast<uint32_t>(owner->size()), info, {owner, std::as_bytes(owner->words()).data()}};
}

std::span<const uint16_t> Bitmap::chunk(uint32_t number) const {
  const auto* ends = reinterpret_cast<const uint32_t*>(data_.get());
  const auto* offsets = reinterpret_cast<const uint16_t*>(ends + chunk_count());
  return {offsets + (number == 0 ? 0 : ends[number - 1]), offsets + ends[number]};
}

Bitset Bitmap::to_bits() const {
  Bitset bits(size_);
  combine_into(bits, Operation::Or, *this);
  return bits;
}

TrackedVector<uint32_t> Bitmap::to_positions() const {
  constexpr size_t padding = 16;
  TrackedVector<uint32_t> rows(info_.ones + padding);
  uint32_t* next = rows.data();
  if (codec() == Codec::Plain) {
    positions_of_bits(words(), 0, next);
  } else if (codec() == Codec::Positions) {
    for (uint32_t number = 0; number < chunk_count(); ++number) {
      for (const uint16_t offset : chunk(number)) *next++ = number * chunk_rows + offset;
    }
  } else {
    const uint32_t length = segment_length(codec());
    RunReader reader(*this);
    for (uint32_t first = 0; next != rows.data() + info_.ones;) {
      const Atom atom = reader.next();
      for (uint64_t i = 0; atom.bits != 0 && i < atom.segments; ++i) {
        for (uint64_t bits = atom.bits; bits != 0; bits &= bits - 1)
          *next++ = first + i * length + std::countr_zero(bits);
      }
      first += atom.segments * length;
    }
  }
  rows.resize(info_.ones);
  return rows;
}

Bitmap convert(const Bitmap& bitmap, Codec codec) {
  if (codec == bitmap.codec()) return bitmap;
  if (codec == Codec::Plain) return Bitmap::of_bits(bitmap.to_bits());
  if (codec == Codec::Positions) return Bitmap::of_positions(bitmap.size(), bitmap.to_positions());
  return to_runs(bitmap, codec);
}

Bitmap compress(const Bitmap& bitmap) {
  const BitmapInfo plain = plain_info(bitmap);
  const BitmapInfo positions = positions_info(bitmap.size(), bitmap.info().ones);
  const BitmapInfo& simple = score(plain) <= score(positions) ? plain : positions;
  double best_score = score(simple);
  std::optional<Bitmap> best;
  auto fewest_atoms = static_cast<double>(changing_words(bitmap));
  for (const Codec codec : {Codec::Val60, Codec::Val30, Codec::Val15, Codec::Wah}) {
    const double bytes_per_atom = 8.0 / atoms_in_word(segment_length(codec));
    if (fewest_atoms * (bitmap_cost::decode_atom + bitmap_cost::stored_byte * bytes_per_atom) >= best_score) continue;
    Bitmap trial = convert(bitmap, codec);
    if (codec == Codec::Val60) fewest_atoms = trial.info().atoms() * 60.0 / 63;
    if (score(trial.info()) >= best_score) continue;
    best_score = score(trial.info());
    best = std::move(trial);
  }
  return best ? *std::move(best) : convert(bitmap, simple.codec);
}

}  // namespace coppice::index
