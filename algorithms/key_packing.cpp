#include "algorithms/key_packing.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#include "algorithms/short_text.h"
#include "common/types/ordering.h"

namespace coppice::inline algorithms {
namespace {

// Tags in the length byte that no short text can have. Long text is stored as its address in the first word, and its
// length and this tag in the second.
constexpr uint64_t null_text = uint64_t{0x40} << ShortText::length_shift;
constexpr uint64_t long_text = uint64_t{0x80} << ShortText::length_shift;

std::string_view long_text_at(const uint64_t* words) {
  return {std::bit_cast<const char*>(words[0]), words[1] - long_text};
}

int bits_of(Type type) {
  switch (type.id) {
    case TypeId::Boolean:
      return 2;  // values are read back with a sign
    case TypeId::SmallInt:
      return 16;
    case TypeId::Integer:
    case TypeId::Date:
      return 32;
    default:
      return static_cast<int>(type.width()) * 8;
  }
}

}  // namespace

KeyPacking::KeyPacking(std::span<const Type> types) {
  const auto is_text = [](Type type) { return type.physical() == Physical::Text; };
  words_ = text_words_ = 2 * std::ranges::count_if(types, is_text);
  BitPosition open{0, 64};
  const auto take = [&](uint32_t bits) {
    const BitPosition fresh{static_cast<uint32_t>(words_), 0};
    if (bits >= 64 || open.shift + bits > 64) {
      words_ += (bits + 63) / 64;
      if (bits >= 64) return fresh;
      open = fresh;
    }
    return BitPosition{open.word, std::exchange(open.shift, open.shift + bits)};
  };

  uint32_t next_text = 0;
  columns_.reserve(types.size());
  for (const Type type : types) {
    const BitPosition value =
        is_text(type) ? BitPosition{std::exchange(next_text, next_text + 2), 0} : take(bits_of(type));
    columns_.push_back({type, bits_of(type), value});
  }
  for (Column& column : columns_) {
    if (!is_text(column.type)) column.null = take(1);
  }
}

bool KeyPacking::pack(std::span<const Vector> keys, size_t first, size_t count, uint64_t* rows) const {
  if (words_ > text_words_) std::fill_n(rows, count * words_, 0);
  bool has_long_text = false;
  for (size_t i = 0; i < columns_.size(); ++i) {
    if (columns_[i].type.physical() == Physical::Text) {
      has_long_text |= pack_text(columns_[i], keys[i], first, count, rows);
    } else {
      pack_numbers(columns_[i], keys[i], first, count, rows);
    }
  }
  return has_long_text;
}

bool KeyPacking::pack_text(const Column& column, const Vector& values, size_t first, size_t count,
                           uint64_t* rows) const {
  const size_t stride = words_;
  const auto* texts = values.data<std::string_view>();
  const uint8_t* nulls = values.nulls();
  bool has_long_text = false;
  uint64_t* out = rows + column.value.word;
  for (size_t row = first; row < first + count; ++row, out += stride) {
    const std::string_view text = texts[row];
    if (nulls != nullptr && nulls[row] != 0) {
      out[0] = 0;
      out[1] = null_text;
    } else if (text.size() <= ShortText::capacity) {
      const ShortText packed(text);
      out[0] = packed.low;
      out[1] = packed.high;
    } else {
      out[0] = std::bit_cast<uint64_t>(text.data());
      out[1] = long_text + text.size();
      has_long_text = true;
    }
  }
  return has_long_text;
}

void KeyPacking::pack_numbers(const Column& column, const Vector& values, size_t first, size_t count,
                              uint64_t* rows) const {
  const size_t stride = words_;
  const uint32_t shift = column.value.shift;
  const uint64_t mask = ~uint64_t{0} >> (64 - std::min(column.bits, 64));
  uint64_t* out = rows + column.value.word;
  if (column.type.physical() == Physical::Int128) {
    for (size_t i = 0; i < count; ++i) std::memcpy(out + i * stride, values.data<Int128>() + first + i, sizeof(Int128));
  } else if (column.type.physical() == Physical::Double) {
    for (size_t i = 0; i < count; ++i) out[i * stride] = ordinal_of(values.data<double>()[first + i]);
  } else {
    const uint64_t* numbers = values.data<uint64_t>() + first;
    for (size_t i = 0; i < count; ++i) out[i * stride] |= (numbers[i] & mask) << shift;
  }

  const uint8_t* nulls = values.nulls();
  for (size_t i = 0; nulls != nullptr && i < count; ++i) {
    const uint64_t is_null = nulls[first + i];
    out[i * stride] &= ~(-is_null & mask << shift);
    if (column.bits > 64) out[i * stride + 1] &= ~-is_null;
    rows[i * stride + column.null.word] |= is_null << column.null.shift;
  }
}

bool KeyPacking::equal(const uint64_t* a, const uint64_t* b) const {
  for (size_t word = 0; word < text_words_; word += 2) {
    if (a[word + 1] != b[word + 1]) return false;
    if (a[word + 1] >= long_text ? long_text_at(a + word) != long_text_at(b + word) : a[word] != b[word]) return false;
  }
  for (size_t word = text_words_; word < words_; ++word) {
    if (a[word] != b[word]) return false;
  }
  return true;
}

void KeyPacking::copy_long_text(uint64_t* row, TextArena& arena) const {
  for (size_t word = 0; word < text_words_; word += 2) {
    if (row[word + 1] >= long_text) row[word] = std::bit_cast<uint64_t>(arena.add(long_text_at(row + word)).data());
  }
}

std::vector<Vector> KeyPacking::unpack(const uint64_t* rows, size_t count,
                                       const std::shared_ptr<const void>& owner) const {
  std::vector<Vector> keys;
  keys.reserve(columns_.size());
  for (const Column& column : columns_) {
    const bool is_text = column.type.physical() == Physical::Text;
    keys.push_back(is_text ? unpack_text(column, rows, count) : unpack_numbers(column, rows, count));
    if (is_text) keys.back().set_text_owner(owner);
  }
  return keys;
}

Vector KeyPacking::unpack_text(const Column& column, const uint64_t* rows, size_t count) const {
  Vector result(column.type, count);
  auto* texts = result.mutable_data<std::string_view>();
  const uint64_t* in = rows + column.value.word;
  for (size_t i = 0; i < count; ++i, in += words_) {
    const size_t short_size = (in[1] >> ShortText::length_shift) & ShortText::capacity;
    texts[i] = in[1] >= long_text ? long_text_at(in) : std::string_view(reinterpret_cast<const char*>(in), short_size);
    if (in[1] == null_text) result.mutable_nulls()[i] = 1;
  }
  return result;
}

Vector KeyPacking::unpack_numbers(const Column& column, const uint64_t* rows, size_t count) const {
  Vector result(column.type, count);
  const size_t stride = words_;
  const uint64_t* in = rows + column.value.word;
  if (column.type.physical() == Physical::Int128) {
    for (size_t i = 0; i < count; ++i) std::memcpy(result.mutable_data<Int128>() + i, in + i * stride, sizeof(Int128));
  } else if (column.type.physical() == Physical::Double) {
    auto* out = result.mutable_data<double>();
    for (size_t i = 0; i < count; ++i) out[i] = double_of_ordinal(static_cast<int64_t>(in[i * stride]));
  } else {
    const uint32_t unused = 64 - column.bits;
    const uint32_t above = unused - column.value.shift;
    auto* out = result.mutable_data<int64_t>();
    for (size_t i = 0; i < count; ++i) out[i] = static_cast<int64_t>(in[i * stride] << above) >> unused;
  }

  const uint64_t* null_words = rows + column.null.word;
  uint64_t seen = 0;
  for (size_t i = 0; i < count; ++i) seen |= null_words[i * stride];
  if ((seen >> column.null.shift & 1) != 0) {
    uint8_t* nulls = result.mutable_nulls();
    for (size_t i = 0; i < count; ++i) nulls[i] = null_words[i * stride] >> column.null.shift & 1;
  }
  return result;
}

}  // namespace coppice::inline algorithms
