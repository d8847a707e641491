#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "common/types/type.h"
#include "common/types/value.h"

namespace coppice::inline common {

/// Row numbers within a vector.
using Rows = std::span<const uint32_t>;
inline constexpr uint32_t no_row = std::numeric_limits<uint32_t>::max();

/// A flat array of values of one type. Copies and slices share memory, so only the code that created a vector may write
/// to it, and only before passing it on. The value of a NULL row is unspecified but safe to read, even for text.
class Vector {
 public:
  Vector() = default;

  /// Allocates `size` uninitialised values, none of them NULL.
  Vector(Type type, size_t size);

  /// Adopts memory from allocate_shared_bytes that holds values in the physical form of `type`. `nulls` may be null.
  Vector(Type type, size_t size, std::shared_ptr<std::byte> values, std::shared_ptr<std::byte> nulls);

  static Vector constant(const Value& value, size_t size);
  static Vector of(Type type, std::span<const Value> values);

  Type type() const { return type_; }
  size_t size() const { return size_; }

  template <typename T>
  const T* data() const {
    return reinterpret_cast<const T*>(values_.get());
  }
  template <typename T>
  T* mutable_data() {
    return reinterpret_cast<T*>(values_.get());
  }

  /// Returns one byte per row, 1 for NULL and 0 otherwise. A null pointer means that no row is NULL.
  const uint8_t* nulls() const { return reinterpret_cast<const uint8_t*>(nulls_.get()); }
  bool is_null(size_t row) const { return nulls_ && nulls()[row] != 0; }

  /// Allocates the array, filled with zeros, if it does not exist yet.
  uint8_t* mutable_nulls();

  /// Shares the NULL flags of `other`. Neither vector may modify them afterwards.
  void share_nulls(const Vector& other) { nulls_ = other.nulls_; }

  /// The object that keeps the bytes of text values alive: a TextArena, or the owner of the vector that they came from.
  const std::shared_ptr<const void>& text_owner() const { return text_owner_; }
  void set_text_owner(std::shared_ptr<const void> owner) { text_owner_ = std::move(owner); }

  Value value(size_t row) const;

  Vector slice(size_t first, size_t count) const;
  Vector gather(Rows rows) const;

  /// Like gather, but `no_row` yields NULL.
  Vector gather_or_null(Rows rows) const;

  /// Returns a vector that shares this memory under another type with the same physical form.
  Vector retyped(Type type) const;

  /// Estimates the memory held, including the bytes of each text value.
  size_t bytes() const;

 private:
  std::shared_ptr<std::byte> values_;
  std::shared_ptr<std::byte> nulls_;
  std::shared_ptr<const void> text_owner_;
  size_t size_ = 0;
  Type type_;
};

/// Concatenates the vectors. The bytes of text values are shared, not copied.
Vector concatenate(Type type, std::span<const Vector> parts);

}  // namespace coppice::inline common
