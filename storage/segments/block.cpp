#include "storage/segments/block.h"

#include <cstring>

#include "storage/segments/gather_codes.h"

namespace coppice::storage {
namespace {

/// Text is moved as 16 plain bytes and doubles as 8, so two loops serve all four physical types.
/// `for_each_code(codes, take)` calls `take(i, code)` for each of the `count` rows.
template <typename ForEachCode>
Vector decode(const Block& block, size_t count, ForEachCode for_each_code) {
  Vector result(block.type, count);
  block.with_codes([&]<typename Code>(const Code* codes) {
    const auto look_up = [&]<size_t Width>() {
      for_each_code(codes, [values = block.values.data<char>(), out = result.mutable_data<char>()](
                               size_t i, size_t code) { std::memcpy(out + i * Width, values + code * Width, Width); });
    };
    if (block.form == Block::Form::Offsets) {
      const auto base = static_cast<uint64_t>(block.base);
      for_each_code(codes,
                    [base, out = result.mutable_data<uint64_t>()](size_t i, Code code) { out[i] = base + code; });
    } else if (block.type.width() == 8) {
      look_up.template operator()<8>();
    } else {
      look_up.template operator()<16>();
      result.set_text_owner(block.values.text_owner());
    }
    if (!block.has_nulls) return;
    const auto null_code = static_cast<Code>(block.code_count);
    for_each_code(codes,
                  [null_code, nulls = result.mutable_nulls()](size_t i, Code code) { nulls[i] = code == null_code; });
  });
  return result;
}

}  // namespace

Vector Block::read(uint32_t first, uint32_t count) const {
  if (!is_coded()) return values.slice(first, count);
  return decode(*this, count, [start = size_t{first}, end = size_t{count}](const auto* codes, auto take) {
    const auto* from = codes + start;
    for (size_t i = 0, size = end; i < size; ++i) take(i, from[i]);
  });
}

Vector Block::gather(Rows selection) const {
  if (!is_coded()) return values.gather(selection);
  return decode(*this, selection.size(),
                [selection](const auto* codes, auto take) { gather_codes(codes, selection, take); });
}

size_t Block::bytes() const {
  return size_t{rows} * code_width + values.bytes();
}

}  // namespace coppice::storage
