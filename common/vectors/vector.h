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

/// A flat array of values of one type. Copies and slices share the memory, so only the code that made a vector writes
/// to it, and only before handing it on. The value under a NULL means nothing, but is safe to read, text included.
class Vector {
 public:
  Vector() = default;

  /// `size` uninitialised values, none of them NULL.
  Vector(Type type, size_t size);

  /// Takes over values in the physical form of `type`, from allocate_shared_bytes. `nulls` may be empty.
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

  /// A byte for each row, 1 for NULL and otherwise 0. A null pointer means that there is no NULL.
  const uint8_t* nulls() const { return reinterpret_cast<const uint8_t*>(nulls_.get()); }
  bool is_null(size_t row) const { return nulls_ && nulls()[row] != 0; }

  /// Makes the array, all zero, where there is none.
  uint8_t* mutable_nulls();

  /// Shares `other`'s NULLs, which must not be written afterwards.
  void share_nulls(const Vector& other) { nulls_ = other.nulls_; }

  /// What keeps the bytes of text values alive: a TextArena, or the owner of the vector that they came from.
  const std::shared_ptr<const void>& text_owner() const { return text_owner_; }
  void set_text_owner(std::shared_ptr<const void> owner) { text_owner_ = std::move(owner); }

  Value value(size_t row) const;

  Vector slice(size_t first, size_t count) const;
  Vector gather(Rows rows) const;

  /// As gather, but `no_row` gives NULL.
  Vector gather_or_null(Rows rows) const;

  /// The same memory as another type of the same physical form.
  Vector retyped(Type type) const;

  /// Roughly the memory held, counting the bytes of each text value.
  size_t bytes() const;

 private:
  std::shared_ptr<std::byte> values_;
  std::shared_ptr<std::byte> nulls_;
  std::shared_ptr<const void> text_owner_;
  size_t size_ = 0;
  Type type_;
};

/// The vectors one after another. Text is shared, not copied.
Vector concatenate(Type type, std::span<const Vector> parts);

}  // namespace coppice::inline common
