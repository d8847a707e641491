#include "storage/block.h"

#include <cstring>

namespace coppice::storage {
namespace {

/// Text is moved as 16 plain bytes and doubles as 8, so two loops serve all four physical types.
template <size_t Width, typename Code, typename RowAt>
void look_up(const Vector& dictionary, const Code* codes, RowAt row_at, Vector& result) {
  const char* values = dictionary.data<char>();
  char* __restrict out = result.mutable_data<char>();
  const size_t count = result.size();
  for (size_t i = 0; i < count; ++i) {
    std::memcpy(out + i * Width, values + size_t{codes[row_at(i)]} * Width, Width);
  }
}

template <typename RowAt>
Vector decode(const Block& block, size_t count, RowAt row_at) {
  Vector result(block.type, count);
  block.with_codes([&]<typename Code>(const Code* codes) {
    if (block.form == Block::Form::Offsets) {
      auto* __restrict out = result.mutable_data<uint64_t>();
      const auto base = static_cast<uint64_t>(block.base);
      for (size_t i = 0, end = count; i < end; ++i) out[i] = base + codes[row_at(i)];
    } else if (block.type.width() == 8) {
      look_up<8>(block.values, codes, row_at, result);
    } else {
      look_up<16>(block.values, codes, row_at, result);
      result.set_text_owner(block.values.text_owner());
    }
    if (!block.has_nulls) return;
    uint8_t* __restrict nulls = result.mutable_nulls();
    const auto null_code = static_cast<Code>(block.code_count);
    for (size_t i = 0, end = count; i < end; ++i) nulls[i] = codes[row_at(i)] == null_code;
  });
  return result;
}

}  // namespace

Vector Block::read(uint32_t first, uint32_t count) const {
  if (!is_coded()) return values.slice(first, count);
  return decode(*this, count, [start = size_t{first}](size_t i) { return start + i; });
}

Vector Block::gather(Rows selection) const {
  if (!is_coded()) return values.gather(selection);
  return decode(*this, selection.size(), [chosen = selection.data()](size_t i) { return chosen[i]; });
}

size_t Block::bytes() const {
  return size_t{rows} * code_width + values.bytes();
}

}  // namespace coppice::storage
