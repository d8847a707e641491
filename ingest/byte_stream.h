#pragma once

#include <cstddef>
#include <string_view>

namespace coppice::ingest {

/// Bytes that are read once, from start to end.
class ByteStream {
 public:
  virtual ~ByteStream() = default;

  /// Waits for at least one byte, writes up to `capacity` and returns how many, or 0 at the end. Calls never overlap,
  /// but may come from any thread. A stream that is cut short must throw: returning 0 says that the file is whole.
  virtual size_t read(char* buffer, size_t capacity) = 0;

  /// Reads until the buffer is full or the stream ends.
  size_t read_fully(char* buffer, size_t capacity);
};

/// A stream of bytes that the caller keeps alive.
class MemoryStream final : public ByteStream {
 public:
  explicit MemoryStream(std::string_view bytes) : rest_(bytes) {}

  size_t read(char* buffer, size_t capacity) override;

 private:
  std::string_view rest_;
};

}  // namespace coppice::ingest
