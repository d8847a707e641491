#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>

#include "common/types/value.h"
#include "common/vectors/vector.h"

// The encoding of everything stored: little-endian fixed-width numbers, LEB128 counts, and length-prefixed text.
namespace coppice::inline common {

class ByteWriter {
 public:
  template <typename T>
  void fixed(T value) {
    static_assert(std::is_trivially_copyable_v<T>);
    raw(&value, sizeof value);
  }

  void raw(const void* data, size_t size) { bytes_.append(static_cast<const char*>(data), size); }
  void count(uint64_t number);
  void text(std::string_view text);
  void type(Type type);
  void value(const Value& value);
  void vector(const Vector& vector);

  const std::string& bytes() const { return bytes_; }
  std::string take() { return std::move(bytes_); }

 private:
  std::string bytes_;
};

/// Reads what a ByteWriter wrote. Throws `data_corrupted` if the bytes are truncated or invalid. The views that it
/// returns point into the input.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  template <typename T>
  T fixed() {
    T value;
    std::memcpy(&value, raw(sizeof value).data(), sizeof value);  // NOLINT(bugprone-suspicious-stringview-data-usage)
    return value;
  }

  std::string_view raw(size_t size);
  uint64_t count();
  std::string_view text();
  Type type();
  Value value();
  Vector vector();

  size_t remaining() const { return rest_.size(); }

 private:
  std::string_view rest_;
};

}  // namespace coppice::inline common
