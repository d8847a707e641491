#include "ingest/parquet/encodings.h"

#include <algorithm>
#include <cstring>

#include "common/runtime/error.h"
#include "common/types/type.h"

namespace coppice::ingest::parquet {
namespace {

uint64_t take_varint(std::string_view& data) {
  uint64_t number = 0;
  for (unsigned shift = 0; shift < 64; shift += 7) {
    const auto byte = static_cast<uint8_t>(take_bytes(data, 1)[0]);
    number |= uint64_t{byte & 0x7fU} << shift;
    if (byte < 0x80) return number;
  }
  throw_damaged("a number is too long");
}

uint64_t take_zigzag(std::string_view& data) {
  const uint64_t number = take_varint(data);
  return number >> 1 ^ (0 - (number & 1));
}

/// `Word` must have at least `bits + 7` bits.
template <typename Word, typename Out>
void unpack_bits(std::string_view data, unsigned bits, std::span<Out> out) {
  const Word mask = (Word{1} << bits) - 1;
  for (size_t i = 0, bit = 0; i < out.size(); ++i, bit += bits) {
    Word word = 0;
    std::memcpy(&word, data.data() + bit / 8, sizeof word);
    out[i] = static_cast<Out>(word >> bit % 8 & mask);
  }
}

template <typename T>
std::span<T> allocate(StoredValues& values, size_t count) {
  const std::shared_ptr<std::byte> memory = allocate_shared_bytes(count * sizeof(T));
  values.memory->keep_alive(memory);
  return {reinterpret_cast<T*>(memory.get()), count};
}

/// Sums wrap, so the low half of a result is right for 32-bit values too.
void take_deltas(std::string_view& data, std::span<uint64_t> out) {
  const uint64_t block_size = take_varint(data);
  const uint64_t miniblocks = take_varint(data);
  const uint64_t total = take_varint(data);
  if (miniblocks == 0 || block_size > INT32_MAX || block_size < miniblocks || block_size / miniblocks % 8 != 0 ||
      total < out.size()) {
    throw_damaged("a page of deltas has an impossible header");
  }
  const size_t miniblock_size = block_size / miniblocks;
  uint64_t value = take_zigzag(data);
  out[0] = value;
  for (out = out.subspan(1); !out.empty();) {
    const uint64_t least_delta = take_zigzag(data);
    for (const char width : take_bytes(data, miniblocks)) {
      if (out.empty()) break;
      const unsigned bits = static_cast<uint8_t>(width);
      if (bits > 64) throw_damaged("a delta is wider than 64 bits");
      const std::span part = out.first(std::min(miniblock_size, out.size()));
      // The padding of the last miniblock may be missing.
      const size_t needed = (part.size() * bits + 7) / 8;
      const std::string_view packed =
          take_bytes(data, std::max(needed, std::min(miniblock_size * bits / 8, data.size())));
      if (bits <= 56) {
        unpack_bits<uint64_t>(packed, bits, part);
      } else {
        unpack_bits<UInt128>(packed, bits, part);
      }
      for (uint64_t& delta : part) delta = value += least_delta + delta;
      out = out.subspan(part.size());
    }
  }
}

void decode_delta_lengths(std::string_view data, StoredValues& values) {
  TrackedVector<uint64_t> lengths(values.count);
  take_deltas(data, lengths);
  values.bytes.reserve(values.count);
  for (const uint64_t length : lengths) values.bytes.push_back(take_bytes(data, static_cast<uint32_t>(length)));
}

/// Each value is a prefix of the one before, and a suffix of its own.
void decode_delta_bytes(std::string_view data, StoredValues& values) {
  TrackedVector<uint64_t> prefixes(values.count);
  take_deltas(data, prefixes);
  decode_delta_lengths(data, values);
  std::string_view previous;
  for (size_t i = 0; i < values.count; ++i) {
    const size_t shared = static_cast<uint32_t>(prefixes[i]);
    if (shared > previous.size()) throw_damaged("a prefix is longer than the value before it");
    const std::string_view suffix = values.bytes[i];
    if (shared > 0) {
      char* whole = values.memory->allocate(shared + suffix.size());
      suffix.copy(whole + previous.copy(whole, shared), suffix.size());
      values.bytes[i] = {whole, shared + suffix.size()};
    }
    previous = values.bytes[i];
  }
}

void decode_booleans(Encoding encoding, std::string_view data, StoredValues& values) {
  const std::span out = allocate<uint32_t>(values, values.count);
  if (encoding == Encoding::Runs) {
    decode_runs(take_counted_bytes(data), 1, out);
  } else {
    unpack_bits<uint64_t>(take_bytes(data, (values.count + 7) / 8), 1, out);
  }
  values.numbers = reinterpret_cast<const char*>(out.data());
  values.stride = sizeof(uint32_t);
}

void decode_fixed_width(const ColumnSchema& column, Encoding encoding, std::string_view data, StoredValues& values) {
  size_t width = column.physical_type == PhysicalType::Int32 || column.physical_type == PhysicalType::Float ? 4 : 8;
  if (column.physical_type == PhysicalType::Int96) width = 12;
  if (column.physical_type == PhysicalType::FixedBytes) width = column.fixed_length;
  values.numbers = take_bytes(data, values.count * width).data();
  values.stride = width;
  if (encoding == Encoding::ByteStreamSplit) {
    const std::span joined = allocate<char>(values, values.count * width);
    for (size_t byte = 0; byte < width; ++byte) {
      const char* stream = values.numbers + byte * values.count;
      for (size_t i = 0; i < values.count; ++i) joined[i * width + byte] = stream[i];
    }
    values.numbers = joined.data();
  }
  if (column.physical_type != PhysicalType::FixedBytes) return;
  values.bytes.reserve(values.count);
  for (size_t i = 0; i < values.count; ++i) values.bytes.emplace_back(values.numbers + i * width, width);
}

}  // namespace

std::string_view take_bytes(std::string_view& data, uint64_t size) {
  if (size > data.size()) throw_damaged("a page ends before its values do");
  const std::string_view taken = data.substr(0, size);
  data.remove_prefix(size);
  return taken;
}

std::string_view take_counted_bytes(std::string_view& data) {
  uint32_t size = 0;
  take_bytes(data, sizeof size).copy(reinterpret_cast<char*>(&size), sizeof size);
  return take_bytes(data, size);
}

void decode_runs(std::string_view data, unsigned bits, std::span<uint32_t> out) {
  if (bits > 32) throw_damaged("a code is wider than 32 bits");
  while (!out.empty()) {
    const uint64_t header = take_varint(data);
    const uint64_t length = std::min<uint64_t>(header >> 1, out.size());
    const bool is_packed = (header & 1) != 0;
    const std::span part = out.first(is_packed ? std::min<uint64_t>(length * 8, out.size()) : length);
    if (is_packed) {
      unpack_bits<uint64_t>(take_bytes(data, (part.size() * bits + 7) / 8), bits, part);
    } else {
      uint32_t value = 0;
      take_bytes(data, (bits + 7) / 8).copy(reinterpret_cast<char*>(&value), sizeof value);
      std::ranges::fill(part, value);
    }
    out = out.subspan(part.size());
  }
}

StoredValues decode_values(const ColumnSchema& column, Encoding encoding, std::string_view data, size_t count) {
  StoredValues values{.count = count};
  if (count == 0) return values;
  const bool is_plain = encoding == Encoding::Plain;
  const bool is_bytes = column.physical_type == PhysicalType::Bytes || column.physical_type == PhysicalType::FixedBytes;
  if (column.physical_type == PhysicalType::Boolean && (is_plain || encoding == Encoding::Runs)) {
    decode_booleans(encoding, data, values);
  } else if (column.physical_type == PhysicalType::Bytes && is_plain) {
    values.bytes.reserve(std::min(count, data.size()));
    for (size_t i = 0; i < count; ++i) values.bytes.push_back(take_counted_bytes(data));
  } else if (is_plain || (encoding == Encoding::ByteStreamSplit && column.physical_type != PhysicalType::Bytes &&
                          column.physical_type != PhysicalType::Boolean)) {
    decode_fixed_width(column, encoding, data, values);
  } else if (encoding == Encoding::DeltaIntegers &&
             (column.physical_type == PhysicalType::Int32 || column.physical_type == PhysicalType::Int64)) {
    const std::span out = allocate<uint64_t>(values, count);
    take_deltas(data, out);
    values.numbers = reinterpret_cast<const char*>(out.data());
    values.stride = sizeof(uint64_t);
  } else if (encoding == Encoding::DeltaLengths && is_bytes) {
    decode_delta_lengths(data, values);
  } else if (encoding == Encoding::DeltaBytes && is_bytes) {
    decode_delta_bytes(data, values);
  } else {
    throw Error(sqlstate::feature_not_supported, "Parquet's encoding number {} is not known for this type",
                static_cast<int>(encoding));
  }
  return values;
}

}  // namespace coppice::ingest::parquet
