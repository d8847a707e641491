#include "index/cube/page.h"

#include <algorithm>
#include <cstring>

#include "common/error.h"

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

template <typename T>
void read_integers(ByteReader& in, T* values, size_t count) {
  const auto least = static_cast<Distance<T>>(in.fixed<T>());
  const auto width = in.fixed<uint8_t>();
  if (width > sizeof(T)) throw Error(sqlstate::data_corrupted, "a cube page has numbers of {} bytes", width);
  const char* bytes = in.raw(count * width).data();
  const Distance<T> mask = width == 0 ? 0 : ~Distance<T>{0} >> (8 * (sizeof(Distance<T>) - width));
  for (size_t i = 0; i < count; ++i) {
    Distance<T> distance;
    std::memcpy(&distance, bytes + i * width, sizeof distance);
    values[i] = static_cast<T>(least + (distance & mask));
  }
}

template <typename T>
void write_nullable(ByteWriter& out, const Vector& values) {
  const uint8_t* nulls = values.nulls();
  const bool has_null = nulls && std::find(nulls, nulls + values.size(), 1) != nulls + values.size();
  out.fixed<uint8_t>(has_null);
  if (!has_null) return write_integers(out, values.data<T>(), values.size());
  out.raw(nulls, values.size());
  std::vector<T> cleaned(values.size());
  for (size_t i = 0; i < values.size(); ++i) cleaned[i] = nulls[i] ? 0 : values.data<T>()[i];
  write_integers(out, cleaned.data(), cleaned.size());
}

template <typename T>
Vector read_nullable(ByteReader& in, Type type, size_t count) {
  Vector values(type, count);
  if (in.fixed<uint8_t>() != 0) std::memcpy(values.mutable_nulls(), in.raw(count).data(), count);
  read_integers(in, values.mutable_data<T>(), count);
  return values;
}

/// A count is stored as the rows that it leaves out, which are mostly none. The same turns it back.
Vector rows_less(const Vector& rows, const Vector& counts) {
  Vector result(TypeId::BigInt, rows.size());
  for (size_t i = 0; i < rows.size(); ++i) {
    result.mutable_data<int64_t>()[i] = rows.data<int64_t>()[i] - counts.data<int64_t>()[i];
  }
  return result;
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
  out.count(count);
  write_code_columns(out, cells.keys, first, count);
  const Batch page = cells.states.slice(first, count);
  for (size_t i = 0; i < states.size(); ++i) {
    const Vector& column = page.columns[i];
    if (states[i].kind == StateKind::Count) {
      write_nullable<int64_t>(out, rows_less(page.columns[0], column));
    } else if (states[i].type.physical() == Physical::Int64) {
      write_nullable<int64_t>(out, column);
    } else if (states[i].type.physical() == Physical::Int128) {
      write_nullable<Int128>(out, column);
    } else {
      out.vector(column);
    }
  }
  return out.take();
}

Cells decode_page(const storage::PartBytes& page, const std::vector<State>& states) {
  ByteReader in(page.view());
  const uint64_t count = in.count();
  if (count > page_cells) throw Error(sqlstate::data_corrupted, "a cube page claims {} cells", count);
  Cells cells{read_code_columns(in), {{}, count}};
  std::vector<Vector>& columns = cells.states.columns;
  columns.reserve(states.size());
  for (const State& state : states) {
    if (state.kind == StateKind::Count) {
      columns.push_back(rows_less(columns[0], read_nullable<int64_t>(in, state.type, count)));
    } else if (state.type.physical() == Physical::Int64) {
      columns.push_back(read_nullable<int64_t>(in, state.type, count));
    } else if (state.type.physical() == Physical::Int128) {
      columns.push_back(read_nullable<Int128>(in, state.type, count));
    } else {
      columns.push_back(in.vector());
    }
  }
  const bool whole = std::ranges::all_of(cells.keys, [&](const Codes& key) { return key.size() == count; }) &&
                     std::ranges::equal(columns, states, [&](const Vector& column, const State& state) {
                       return column.size() == count && column.type() == state.type;
                     });
  if (!whole) throw Error(sqlstate::data_corrupted, "a cube page does not have the cube's columns");
  return cells;
}

void write_code_columns(ByteWriter& out, const std::vector<Codes>& columns, size_t first, size_t count) {
  out.count(columns.size());
  out.count(count);
  for (const Codes& column : columns) write_integers(out, column.data() + first, count);
}

std::vector<Codes> read_code_columns(ByteReader& in) {
  const uint64_t width = in.count();
  const uint64_t count = in.count();
  // The rows are distinct, so all but one take at least a byte.
  if (width > max_levels || count > in.remaining() + 1) {
    throw Error(sqlstate::data_corrupted, "a cube claims {} keys of {} columns", count, width);
  }
  std::vector<Codes> columns;
  columns.reserve(width);
  while (columns.size() < width) read_integers(in, columns.emplace_back(count).data(), count);
  return columns;
}

}  // namespace coppice::index::cube
