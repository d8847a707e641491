#include "index/cube/runs/page.h"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "common/runtime/error.h"

namespace coppice::index::cube {
namespace {

constexpr size_t page_cells = 512;
constexpr size_t page_text_bytes = 32 << 10;

template <typename T>
using Distance = std::conditional_t<sizeof(T) == sizeof(Int128), UInt128, uint64_t>;

template <typename T>
void write_integers(ByteWriter& out, const T* values, size_t count) {
  T least = count == 0 ? 0 : values[0];
  T greatest = least;
  for (size_t i = 0; i < count; ++i) {
    least = std::min(least, values[i]);
    greatest = std::max(greatest, values[i]);
  }
  const auto distance_to = [least](T value) {
    return static_cast<Distance<T>>(value) - static_cast<Distance<T>>(least);
  };
  uint8_t width = 0;
  for (Distance<T> span = distance_to(greatest); span != 0; span >>= 8) ++width;
  out.fixed(least);
  out.fixed(width);
  if (width == 0) return;
  std::string bytes(count * width + sizeof(Distance<T>), '\0');
  for (size_t i = 0; i < count; ++i) {
    const Distance<T> distance = distance_to(values[i]);
    std::memcpy(bytes.data() + i * width, &distance, sizeof distance);
  }
  out.raw(bytes.data(), count * width);
}

template <typename Unsigned>
PackedNumbers<Unsigned> read_integers(ByteReader& in, size_t count) {
  const auto least = in.fixed<Unsigned>();
  const auto width = in.fixed<uint8_t>();
  if (width > sizeof least) throw Error(sqlstate::data_corrupted, "a cube page has numbers of {} bytes", width);
  const Unsigned mask = width == 0 ? 0 : ~Unsigned{0} >> (8 * (sizeof least - width));
  const std::string_view bytes = in.raw(count * width);
  return {std::to_address(bytes.begin()), width, least, mask};
}

/// Returns the columns and their number of rows.
std::pair<std::vector<PackedNumbers<uint32_t>>, size_t> read_packed_codes(ByteReader& in) {
  const uint64_t width = in.count();
  const uint64_t count = in.count();
  // The rows are distinct, so all but one take at least a byte.
  if (width > max_levels || count > in.remaining() + 1) {
    throw Error(sqlstate::data_corrupted, "a cube claims {} keys of {} columns", count, width);
  }
  std::vector<PackedNumbers<uint32_t>> columns(width);
  for (auto& column : columns) column = read_integers<uint32_t>(in, count);
  return {std::move(columns), count};
}

void append_codes(const PackedNumbers<uint32_t>& packed, size_t count, Codes& codes) {
  const size_t first = codes.size();
  codes.resize(first + count);
  for (size_t i = 0; i < count; ++i) codes[first + i] = packed[i];
}

/// A double is converted to its bit pattern.
template <typename T>
std::vector<T> integers_of(const Vector& values) {
  std::vector<T> integers(values.size());
  std::memcpy(integers.data(), values.data<char>(), integers.size() * sizeof(T));
  return integers;
}

template <typename T>
void write_nullable(ByteWriter& out, std::vector<T> integers, const uint8_t* nulls) {
  const bool has_null = nulls && std::find(nulls, nulls + integers.size(), 1) != nulls + integers.size();
  out.fixed<uint8_t>(has_null);
  if (has_null) {
    out.raw(nulls, integers.size());
    for (size_t i = 0; i < integers.size(); ++i) integers[i] = nulls[i] ? 0 : integers[i];
  }
  write_integers(out, integers.data(), integers.size());
}

template <typename Read>
void fill(char* out, Rows cells, Read read) {
  for (const uint32_t cell : cells) {
    const auto value = read(cell);
    std::memcpy(out, &value, sizeof value);
    out += sizeof value;
  }
}

}  // namespace

size_t page_size(const Cells& cells, size_t first) {
  size_t count = std::min(page_cells, cells.size() - first);
  for (const Vector& column : cells.states.columns) {
    if (column.type().physical() != Physical::Text) continue;
    size_t fitting = 0;
    for (size_t bytes = 0; fitting < count && bytes < page_text_bytes; ++fitting) {
      bytes += column.data<std::string_view>()[first + fitting].size();
    }
    count = fitting;
  }
  return count;
}

std::string encode_page(const Cells& cells, size_t first, size_t count, const std::vector<State>& states) {
  ByteWriter out;
  write_code_columns(out, cells.keys, first, count);
  const Batch page = cells.states.slice(first, count);
  for (size_t i = 0; i < states.size(); ++i) {
    const Vector& column = page.columns[i];
    if (states[i].call.type.physical() == Physical::Text) {
      out.vector(column);
    } else if (states[i].call.type.physical() == Physical::Int128) {
      write_nullable(out, integers_of<Int128>(column), column.nulls());
    } else {
      std::vector<int64_t> integers = integers_of<int64_t>(column);
      // A count is stored as its difference from count(*), which is usually zero.
      for (size_t cell = 0; i > 0 && states[i].is_count() && cell < count; ++cell) {
        integers[cell] = page.columns[0].data<int64_t>()[cell] - integers[cell];
      }
      write_nullable(out, std::move(integers), column.nulls());
    }
  }
  return out.take();
}

Page::Page(storage::PartBytes bytes, const std::vector<State>& states)
    : bytes_(std::move(bytes)), states_(states.size()) {
  ByteReader in(bytes_.view());
  std::tie(keys_, size_) = read_packed_codes(in);
  for (size_t i = 0; i < states.size(); ++i) {
    StateColumn& column = states_[i];
    if (states[i].call.type.physical() == Physical::Text) {
      column.text = in.vector();
      if (column.text.size() == size_ && column.text.type() == states[i].call.type) continue;
      throw Error(sqlstate::data_corrupted, "a cube page does not have the cube's columns");
    }
    if (in.fixed<uint8_t>() != 0) column.nulls = reinterpret_cast<const uint8_t*>(in.raw(size_).data());
    if (states[i].call.type.physical() == Physical::Int128) {
      column.wide = read_integers<UInt128>(in, size_);
    } else {
      column.narrow = read_integers<uint64_t>(in, size_);
    }
  }
}

size_t Page::bytes() const {
  size_t total = bytes_.size + keys_.size() * sizeof keys_[0];
  for (const StateColumn& column : states_) total += sizeof column + column.text.bytes();
  return total;
}

Vector Page::read_state(const State& state, size_t position, std::span<const Selection> selections, size_t count) {
  if (state.call.type.physical() == Physical::Text) {
    std::vector<Vector> parts;
    for (const auto& [page, cells] : selections) parts.push_back(page->states_[position].text.gather(cells));
    return concatenate(state.call.type, parts);
  }
  Vector result(state.call.type, count);
  size_t first = 0;
  for (const auto& [page, cells] : selections) {
    const StateColumn& column = page->states_[position];
    const PackedNumbers<uint64_t> rows = page->states_[0].narrow;
    char* out = result.mutable_data<char>() + first * state.call.type.width();
    if (state.call.type.physical() == Physical::Int128) {
      fill(out, cells, [numbers = column.wide](uint32_t cell) { return numbers[cell]; });
    } else if (position > 0 && state.is_count()) {
      fill(out, cells, [rows, left_out = column.narrow](uint32_t cell) { return rows[cell] - left_out[cell]; });
    } else {
      fill(out, cells, [numbers = column.narrow](uint32_t cell) { return numbers[cell]; });
    }
    if (column.nulls) {
      uint8_t* nulls = result.mutable_nulls() + first;
      for (const uint32_t cell : cells) *nulls++ = column.nulls[cell];
    }
    first += cells.size();
  }
  return result;
}

Cells unpack(std::span<const std::shared_ptr<const Page>> pages, const std::vector<State>& states) {
  Cells cells{std::vector<Codes>(pages.front()->keys().size()), {}};
  std::vector<Page::Selection> all;
  for (const auto& page : pages) {
    all.push_back({page, std::vector<uint32_t>(page->size())});
    std::iota(all.back().cells.begin(), all.back().cells.end(), 0U);
    for (size_t i = 0; i < cells.keys.size(); ++i) append_codes(page->keys().at(i), page->size(), cells.keys[i]);
    cells.states.rows += page->size();
  }
  for (size_t i = 0; i < states.size(); ++i) {
    cells.states.columns.push_back(Page::read_state(states[i], i, all, cells.size()));
  }
  return cells;
}

void write_code_columns(ByteWriter& out, const std::vector<Codes>& columns, size_t first, size_t count) {
  out.count(columns.size());
  out.count(count);
  for (const Codes& column : columns) write_integers(out, column.data() + first, count);
}

std::vector<Codes> read_code_columns(ByteReader& in) {
  const auto [packed, count] = read_packed_codes(in);
  std::vector<Codes> columns(packed.size());
  for (size_t i = 0; i < packed.size(); ++i) append_codes(packed[i], count, columns[i]);
  return columns;
}

}  // namespace coppice::index::cube
