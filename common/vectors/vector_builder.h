#pragma once

#include <cstddef>
#include <memory>
#include <string_view>
#include <type_traits>

#include "common/vectors/text_arena.h"
#include "common/vectors/vector.h"

namespace coppice::inline common {

/// Builds a vector one value at a time. Text is copied, so the result keeps no input alive.
class VectorBuilder {
 public:
  explicit VectorBuilder(Type type, size_t expected_size = 0);

  size_t size() const { return size_; }

  /// `T` must be exactly the physical type.
  template <typename T>
  void append(T value) {
    if (size_ == storage_.size()) grow();
    if constexpr (std::is_same_v<T, std::string_view>) value = text_->add(value);
    storage_.mutable_data<T>()[size_++] = value;
  }

  void append_null();
  void append_value(const Value& value);
  void append_row(const Vector& source, size_t row);
  void append_all(const Vector& source);

  /// Returns the values and resets the builder to empty.
  Vector finish();

 private:
  void grow();

  Vector storage_;
  std::shared_ptr<TextArena> text_;
  size_t size_ = 0;
};

}  // namespace coppice::inline common
