#include "storage/encoding/block_packing.h"

#include <zstd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <numeric>

#include "common/runtime/error.h"
#include "common/runtime/memory.h"
#include "common/types/bytes.h"
#include "storage/encoding/block_encoding.h"
#include "storage/encoding/integer_packing.h"

namespace coppice::storage {
namespace {

using Words = TrackedVector<uint64_t>;

/// Flipping this bit makes signed numbers sort as unsigned ones, so that a range around zero stays narrow.
constexpr uint64_t sign_bit = uint64_t{1} << 63;

constexpr std::array<double, 13> powers_of_ten = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12};
constexpr uint8_t not_decimal = 255;
constexpr size_t least_compressed_text = 128;

[[noreturn]] void refuse(std::string_view what) {
  throw Error(sqlstate::data_corrupted, "a stored block has {}", what);
}

/// A NULL row repeats a neighbour's word, so that it neither widens the range nor breaks a run.
template <typename WordOf>
void pack_words(const Vector& values, WordOf word_of, ByteWriter& out) {
  Words words(values.size());
  size_t source = 0;
  while (source < values.size() && values.is_null(source)) ++source;
  for (size_t row = 0; row < values.size() && source < values.size(); ++row) {
    if (!values.is_null(row)) source = row;
    words[row] = static_cast<uint64_t>(word_of(source)) ^ sign_bit;
  }
  pack_integers<uint64_t>(words, out);
}

void unpack_words(ByteReader& in, std::span<uint64_t> words) {
  unpack_integers(in, words);
  for (uint64_t& word : words) word ^= sign_bit;
}

int64_t scaled(double value, size_t digits) {
  return static_cast<int64_t>(value * powers_of_ten[digits] + std::copysign(0.5, value));
}

double unscaled(int64_t number, size_t digits) {
  return static_cast<double>(number) / powers_of_ten[digits];
}

bool has_digits(double value, size_t digits) {
  return std::abs(value * powers_of_ten[digits]) < 1e15 &&
         std::bit_cast<uint64_t>(unscaled(scaled(value, digits), digits)) == std::bit_cast<uint64_t>(value);
}

/// Most doubles were entered as short decimals, and pack much smaller as scaled integers.
uint8_t decimal_digits_of(const Vector& values) {
  for (size_t digits = 0; digits < powers_of_ten.size(); ++digits) {
    size_t row = 0;
    while (row < values.size() && (values.is_null(row) || has_digits(values.data<double>()[row], digits))) ++row;
    if (row == values.size()) return digits;
  }
  return not_decimal;
}

void pack_text(const Vector& values, ByteWriter& out) {
  const std::span texts(values.data<std::string_view>(), values.size());
  Words lengths(texts.size());
  std::ranges::transform(texts, lengths.begin(), &std::string_view::size);
  pack_integers<uint64_t>(lengths, out);
  // A block's text values are contiguous in memory and in order.
  const std::string_view plain(texts.empty() ? "" : texts[0].data(), std::reduce(lengths.begin(), lengths.end()));
  if (plain.size() < least_compressed_text) return out.text(plain);
  thread_local const std::unique_ptr<ZSTD_CCtx, size_t (*)(ZSTD_CCtx*)> context(ZSTD_createCCtx(), ZSTD_freeCCtx);
  const size_t room = plain.size() - plain.size() / 8;
  const auto compressed = allocate_shared_bytes(room);
  const size_t size = ZSTD_compressCCtx(context.get(), compressed.get(), room, plain.data(), plain.size(), 1);
  out.text(ZSTD_isError(size) != 0 ? plain : std::string_view(reinterpret_cast<const char*>(compressed.get()), size));
}

void unpack_text(ByteReader& in, Vector& values) {
  Words lengths(values.size());
  unpack_integers<uint64_t>(in, lengths);
  if (std::ranges::any_of(lengths, [](uint64_t length) { return length >> 40 != 0; })) refuse("too long a text");
  const size_t size = std::reduce(lengths.begin(), lengths.end());
  const std::string_view stored = in.text();
  if (stored.size() != size && ZSTD_getFrameContentSize(stored.data(), stored.size()) != size)
    refuse("unreadable text");
  std::shared_ptr<std::byte> bytes = allocate_shared_bytes(size);
  char* next = reinterpret_cast<char*>(bytes.get());
  if (stored.size() == size) {
    std::ranges::copy(stored, next);
  } else {
    thread_local const std::unique_ptr<ZSTD_DCtx, size_t (*)(ZSTD_DCtx*)> context(ZSTD_createDCtx(), ZSTD_freeDCtx);
    if (ZSTD_decompressDCtx(context.get(), next, size, stored.data(), stored.size()) != size) refuse("unreadable text");
  }
  for (size_t row = 0; row < lengths.size(); next += lengths[row++]) {
    values.mutable_data<std::string_view>()[row] = {next, lengths[row]};
  }
  values.set_text_owner(std::move(bytes));
}

void pack_values(const Vector& values, ByteWriter& out) {
  switch (values.type().physical()) {
    case Physical::Int64:
      return pack_words(values, [&](size_t row) { return values.data<int64_t>()[row]; }, out);
    case Physical::Int128: {
      // The sign extension of the low word is subtracted from the high word, so that is zero for any value that fits in
      // 64 bits.
      const auto* numbers = values.data<Int128>();
      const auto high = [&](size_t row) { return (numbers[row] >> 64) + (static_cast<int64_t>(numbers[row]) < 0); };
      pack_words(values, [&](size_t row) { return numbers[row]; }, out);
      return pack_words(values, high, out);
    }
    case Physical::Double: {
      const auto* numbers = values.data<double>();
      const uint8_t digits = decimal_digits_of(values);
      out.fixed(digits);
      const auto word = [&](size_t row) {
        return digits == not_decimal ? std::bit_cast<int64_t>(numbers[row]) : scaled(numbers[row], digits);
      };
      return pack_words(values, word, out);
    }
    case Physical::Text:
      return pack_text(values, out);
  }
}

void unpack_values(ByteReader& in, Vector& values) {
  const size_t size = values.size();
  switch (values.type().physical()) {
    case Physical::Int64:
      return unpack_words(in, {values.mutable_data<uint64_t>(), size});
    case Physical::Int128: {
      Words low(size);
      Words high(size);
      unpack_words(in, low);
      unpack_words(in, high);
      std::ranges::transform(low, high, values.mutable_data<Int128>(), [](uint64_t low_word, uint64_t high_word) {
        return static_cast<Int128>(UInt128{high_word - (low_word >> 63)} << 64 | low_word);
      });
      return;
    }
    case Physical::Double: {
      const auto digits = in.fixed<uint8_t>();
      if (digits != not_decimal && digits >= powers_of_ten.size()) refuse("too many decimal digits");
      Words words(size);
      unpack_words(in, words);
      std::ranges::transform(words, values.mutable_data<double>(), [digits](uint64_t word) {
        return digits == not_decimal ? std::bit_cast<double>(word) : unscaled(static_cast<int64_t>(word), digits);
      });
      return;
    }
    case Physical::Text:
      return unpack_text(in, values);
  }
}

void unpack_codes(ByteReader& in, Block& block) {
  allocate_codes(block);
  block.with_codes([&]<typename Code>(const Code* codes) {
    const std::span all(const_cast<Code*>(codes), block.rows);
    unpack_integers(in, all);
    Code highest = 0;
    for (const Code code : all) highest = code > highest ? code : highest;
    if (highest >= block.code_count + block.has_nulls) refuse("a code without a value");
  });
}

}  // namespace

std::string pack_block(const Block& block) {
  ByteWriter out;
  out.type(block.type);
  out.fixed(block.form);
  out.fixed<uint8_t>(block.has_nulls);
  out.count(block.rows);
  if (!block.is_coded()) {
    if (block.has_nulls) pack_integers<uint8_t>({block.values.nulls(), block.rows}, out);
    pack_values(block.values, out);
    return out.take();
  }
  out.count(block.code_count);
  if (block.form == Block::Form::Offsets) {
    out.fixed(block.base);
  } else {
    pack_values(block.values, out);
  }
  block.with_codes([&]<typename Code>(const Code* codes) { pack_integers<Code>({codes, block.rows}, out); });
  return out.take();
}

Block unpack_block(std::string_view bytes) {
  ByteReader in(bytes);
  Block block{.type = in.type(), .form = in.fixed<Block::Form>(), .has_nulls = in.fixed<uint8_t>() != 0};
  const uint64_t rows = in.count();
  if (rows == 0 || rows > block_rows || block.form > Block::Form::Plain) refuse("a wrong header");
  block.rows = rows;
  if (!block.is_coded()) {
    block.values = Vector(block.type, rows);
    if (block.has_nulls) unpack_integers<uint8_t>(in, {block.values.mutable_nulls(), rows});
    unpack_values(in, block.values);
    return block;
  }
  const uint64_t code_count = in.count();
  block.code_count = code_count;
  if (block.form == Block::Form::Offsets) {
    if (code_count > max_code_count || block.type.physical() != Physical::Int64) refuse("a wrong header");
    block.base = in.fixed<int64_t>();
  } else {
    if (code_count > rows) refuse("a wrong header");
    block.values = allocate_dictionary(block.type, code_count);
    unpack_values(in, block.values);
  }
  unpack_codes(in, block);
  return block;
}

}  // namespace coppice::storage
