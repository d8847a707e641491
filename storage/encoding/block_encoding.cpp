#include "storage/encoding/block_encoding.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>
#include <numeric>

#include "common/runtime/memory.h"
#include "common/types/hash.h"
#include "common/types/ordering.h"

namespace coppice::storage {
namespace {

constexpr size_t longest_zone_text = 64;

/// If nearly all of a block's first values are distinct, assume that it has too few repeats to gain from a dictionary.
constexpr size_t trial_rows = 8192;
constexpr size_t most_distinct_in_trial = trial_rows * 15 / 16;

/// `code_of(row)` is also called for NULL rows, and its result is then ignored.
template <typename CodeOf>
void fill_codes(Block& block, const uint8_t* nulls, CodeOf code_of) {
  allocate_codes(block);
  block.with_codes([&, rows = size_t{block.rows}, null_code = block.code_count]<typename Code>(const Code* codes) {
    Code* __restrict out = const_cast<Code*>(codes);
    for (size_t row = 0; row < rows; ++row) out[row] = static_cast<Code>(code_of(row));
    if (nulls == nullptr) return;
    for (size_t row = 0; row < rows; ++row) out[row] = nulls[row] != 0 ? static_cast<Code>(null_code) : out[row];
  });
}

bool encode_offsets(const int64_t* values, const uint8_t* nulls, Block& block) {
  int64_t low = std::numeric_limits<int64_t>::max();
  int64_t high = std::numeric_limits<int64_t>::min();
  const size_t rows = block.rows;
  for (size_t row = 0; row < rows; ++row) {
    if (nulls != nullptr && nulls[row] != 0) continue;
    low = std::min(low, values[row]);
    high = std::max(high, values[row]);
  }
  if (low <= high) {
    const uint64_t range = static_cast<uint64_t>(high) - static_cast<uint64_t>(low);
    if (range >= max_code_count) return false;
    block.base = low;
    block.code_count = range + 1;
  }
  block.form = Block::Form::Offsets;
  const auto base = static_cast<uint64_t>(block.base);
  fill_codes(block, nulls, [values, base](size_t row) { return static_cast<uint64_t>(values[row]) - base; });
  return true;
}

/// Doubles are compared by their bits, so that each reads back exactly as it was written.
template <typename T>
auto identity_of(T value) {
  if constexpr (std::is_same_v<T, double>) {
    return std::bit_cast<int64_t>(value);
  } else {
    return value;
  }
}

void own_text(Vector& vector) {
  const std::span texts(vector.mutable_data<std::string_view>(), vector.size());
  size_t size = 0;
  for (size_t row = 0; row < texts.size(); ++row) {
    if (vector.is_null(row)) texts[row] = {};
    size += texts[row].size();
  }
  std::shared_ptr<std::byte> bytes = allocate_shared_bytes(size);
  char* next = reinterpret_cast<char*>(bytes.get());
  for (std::string_view& text : texts) {
    std::ranges::copy(text, next);
    text = {next, text.size()};
    next += text.size();
  }
  vector.set_text_owner(std::move(bytes));
}

template <typename T>
bool encode_dictionary(const T* values, const uint8_t* nulls, Block& block) {
  const size_t rows = block.rows;
  const size_t most_distinct = rows / 2 + 1;
  TrackedVector<uint16_t> slots(std::bit_ceil(rows + 2));  // positions in `distinct` plus 1; 0 is an empty slot
  TrackedVector<uint16_t> found(rows);
  TrackedVector<T> distinct;
  const size_t mask = slots.size() - 1;
  for (size_t row = 0; row < rows; ++row) {
    if (row == trial_rows && distinct.size() > most_distinct_in_trial) return false;
    if (nulls != nullptr && nulls[row] != 0) continue;
    const auto identity = identity_of(values[row]);
    size_t slot = hash_of(identity) & mask;
    while (slots[slot] != 0 && identity_of(distinct[slots[slot] - 1]) != identity) slot = (slot + 1) & mask;
    if (slots[slot] == 0) {
      if (distinct.size() == most_distinct) return false;
      distinct.push_back(values[row]);
      slots[slot] = distinct.size();
    }
    found[row] = slots[slot];
  }

  TrackedVector<uint16_t> order(distinct.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](uint16_t position) { return comparable(distinct[position]); });
  Vector dictionary = allocate_dictionary(block.type, distinct.size());
  T* sorted = dictionary.mutable_data<T>();
  TrackedVector<uint16_t> codes(distinct.size() + 1);
  for (size_t code = 0; code < order.size(); ++code) {
    sorted[code] = distinct[order[code]];
    codes[order[code] + 1] = code;
    // 0.0 and -0.0 have different bits but compare equal, which a strictly ascending dictionary cannot represent.
    if (code > 0 && comparable(sorted[code]) == comparable(sorted[code - 1])) return false;
  }
  if constexpr (std::is_same_v<T, std::string_view>) own_text(dictionary);
  block.form = Block::Form::Dictionary;
  block.code_count = distinct.size();
  block.values = std::move(dictionary);
  fill_codes(block, nulls, [code = codes.data(), position = found.data()](size_t row) { return code[position[row]]; });
  return true;
}

void shorten_bounds(ZoneMap& zone) {
  if (const auto low = zone.min.as<std::string_view>(); low.size() > longest_zone_text) {
    zone.min = Value::text(low.substr(0, longest_zone_text));
  }
  const auto high = zone.max.as<std::string_view>();
  const size_t raised = high.find_first_not_of('\xff', longest_zone_text - 1);
  if (raised == std::string_view::npos || raised + 1 == high.size()) return;
  std::string bound(high.substr(0, raised + 1));
  bound.back() = static_cast<char>(static_cast<uint8_t>(bound.back()) + 1);
  zone.max = Value::text(bound);
}

void find_plain_bounds(const Vector& values, ZoneMap& zone) {
  with_physical_type(values.type(), [&]<typename T>() {
    const T* low = nullptr;
    const T* high = nullptr;
    for (size_t row = 0; row < values.size(); ++row) {
      const T* value = values.data<T>() + row;
      if (values.is_null(row)) {
        ++zone.null_count;
        continue;
      }
      if (low == nullptr || comparable(*value) < comparable(*low)) low = value;
      if (high == nullptr || comparable(*value) > comparable(*high)) high = value;
    }
    if (low == nullptr) return;
    zone.min = Value::of(values.type(), *low);
    zone.max = Value::of(values.type(), *high);
  });
}

}  // namespace

void allocate_codes(Block& block) {
  const uint64_t codes = uint64_t{block.code_count} + block.has_nulls;
  block.code_width = codes <= 1 << 8 ? 1 : codes <= 1 << 16 ? 2 : 4;
  block.codes = allocate_shared_bytes(size_t{block.rows} * block.code_width);
}

Vector allocate_dictionary(Type type, size_t size) {
  Vector values(type, size + 1);
  std::memset(values.mutable_data<char>() + size * type.width(), 0, type.width());
  return values.slice(0, size);
}

Block encode_block(const Vector& values) {
  Block block{.type = values.type(), .rows = static_cast<uint32_t>(values.size())};
  block.has_nulls = values.nulls() != nullptr && std::memchr(values.nulls(), 1, values.size()) != nullptr;
  const uint8_t* nulls = block.has_nulls ? values.nulls() : nullptr;
  if (block.type.physical() == Physical::Int64 && encode_offsets(values.data<int64_t>(), nulls, block)) return block;
  const auto try_dictionary = [&]<typename T>() { return encode_dictionary(values.data<T>(), nulls, block); };
  if (with_physical_type(block.type, try_dictionary)) return block;
  block.values = copy_values(block.type, {&values, 1});
  if (!block.has_nulls) block.values.share_nulls(Vector());
  return block;
}

ZoneMap zone_of(const Block& block) {
  ZoneMap zone{Value::null(block.type), Value::null(block.type)};
  if (!block.is_coded()) {
    find_plain_bounds(block.values, zone);
  } else if (block.code_count > 0) {
    const bool offsets = block.form == Block::Form::Offsets;
    const uint32_t last = block.code_count - 1;
    zone.min = offsets ? Value::of(block.type, block.base) : block.values.value(0);
    zone.max = offsets ? Value::of(block.type, block.base + last) : block.values.value(last);
  }
  if (block.is_coded() && block.has_nulls) {
    zone.null_count = block.with_codes([&]<typename Code>(const Code* codes) {
      return std::count(codes, codes + block.rows, static_cast<Code>(block.code_count));
    });
  }
  if (block.type.physical() == Physical::Text) shorten_bounds(zone);
  return zone;
}

Vector copy_values(Type type, std::span<const Vector> parts) {
  // Add an empty part, because concatenate would share the memory of a single part instead of copying it.
  const std::vector<Vector> padded = parts.size() == 1 ? std::vector{parts[0], Vector()} : std::vector<Vector>();
  Vector copy = concatenate(type, padded.empty() ? parts : padded);
  if (type.physical() == Physical::Text) own_text(copy);
  return copy;
}

}  // namespace coppice::storage
