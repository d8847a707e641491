#include "common/vectors/vector.h"

#include <algorithm>
#include <cstring>

#include "common/runtime/memory.h"
#include "common/vectors/text_arena.h"
#include "common/vectors/vector_builder.h"

namespace coppice::inline common {

Vector::Vector(Type type, size_t size) : Vector(type, size, allocate_shared_bytes(size * type.width()), nullptr) {}

Vector::Vector(Type type, size_t size, std::shared_ptr<std::byte> values, std::shared_ptr<std::byte> nulls)
    : values_(std::move(values)), nulls_(std::move(nulls)), size_(size), type_(type) {}

Vector Vector::constant(const Value& value, size_t size) {
  Vector result(value.type(), size);
  with_physical_type(value.type(), [&]<typename T>() {
    T raw = value.as<T>();
    if constexpr (std::is_same_v<T, std::string_view>) {
      auto text = std::make_shared<const std::string>(raw);
      raw = *text;
      result.set_text_owner(std::move(text));
    }
    std::fill_n(result.mutable_data<T>(), size, raw);
  });
  if (value.is_null()) std::fill_n(result.mutable_nulls(), size, 1);
  return result;
}

Vector Vector::of(Type type, std::span<const Value> values) {
  VectorBuilder builder(type, values.size());
  for (const Value& value : values) builder.append_value(value);
  return builder.finish();
}

uint8_t* Vector::mutable_nulls() {
  if (!nulls_) {
    nulls_ = allocate_shared_bytes(size_);
    std::memset(nulls_.get(), 0, size_);
  }
  return reinterpret_cast<uint8_t*>(nulls_.get());
}

Value Vector::value(size_t row) const {
  if (is_null(row)) return Value::null(type_);
  return with_physical_type(type_, [&]<typename T>() { return Value::of(type_, data<T>()[row]); });
}

Vector Vector::slice(size_t first, size_t count) const {
  Vector result = *this;
  result.size_ = count;
  if (first == 0) return result;
  result.values_ = {values_, values_.get() + first * type_.width()};
  if (nulls_) result.nulls_ = {nulls_, nulls_.get() + first};
  return result;
}

Vector Vector::gather(Rows rows) const {
  Vector result(type_, rows.size());
  result.text_owner_ = text_owner_;
  with_physical_type(type_, [&]<typename T>() {
    const T* from = data<T>();
    T* to = result.mutable_data<T>();
    for (const uint32_t row : rows) *to++ = from[row];
  });
  if (const uint8_t* from = nulls()) {
    uint8_t* to = result.mutable_nulls();
    for (const uint32_t row : rows) *to++ = from[row];
  }
  return result;
}

Vector Vector::gather_or_null(Rows rows) const {
  if (std::find(rows.begin(), rows.end(), no_row) == rows.end()) return gather(rows);
  Vector result(type_, rows.size());
  result.text_owner_ = text_owner_;
  with_physical_type(type_, [&]<typename T>() {
    const T* from = data<T>();
    T* to = result.mutable_data<T>();
    for (const uint32_t row : rows) *to++ = row == no_row ? T{} : from[row];
  });
  uint8_t* to = result.mutable_nulls();
  for (const uint32_t row : rows) *to++ = row == no_row || is_null(row);
  return result;
}

Vector Vector::retyped(Type type) const {
  Vector result = *this;
  result.type_ = type;
  return result;
}

size_t Vector::bytes() const {
  size_t total = size_ * (type_.width() + (nulls_ ? 1 : 0));
  if (type_.physical() == Physical::Text) {
    for (size_t row = 0; row < size_; ++row) total += data<std::string_view>()[row].size();
  }
  return total;
}

Vector concatenate(Type type, std::span<const Vector> parts) {
  if (parts.size() == 1) return parts[0].retyped(type);
  size_t size = 0;
  for (const Vector& part : parts) size += part.size();
  Vector result(type, size);
  auto owners = type.physical() == Physical::Text ? std::make_shared<TextArena>() : nullptr;
  size_t row = 0;
  for (const Vector& part : parts) {
    if (part.size() == 0) continue;
    std::memcpy(result.mutable_data<char>() + row * type.width(), part.data<char>(), part.size() * type.width());
    if (part.nulls()) std::memcpy(result.mutable_nulls() + row, part.nulls(), part.size());
    if (owners) owners->keep_alive(part.text_owner());
    row += part.size();
  }
  result.set_text_owner(std::move(owners));
  return result;
}

}  // namespace coppice::inline common
