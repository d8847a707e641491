#pragma once

#include <cstddef>
#include <string_view>

namespace coppice::ingest {

/// A sequence of bytes that is read once, from start to end.
class ByteStream {
 public:
  virtual ~ByteStream() = default;

  /// Blocks until at least one byte is available, reads up to `capacity` bytes and returns their number. Returns 0 at
  /// the end. Calls never overlap, but may come from any thread.
  /// A truncated stream must throw, because returning 0 tells the loader that the file is complete.
  virtual size_t read(char* buffer, size_t capacity) = 0;

  /// Reads until the buffer is full or the stream ends.
  size_t read_fully(char* buffer, size_t capacity);
};

/// Streams bytes from memory. The caller must keep them alive.
class MemoryStream final : public ByteStream {
 public:
  explicit MemoryStream(std::string_view bytes) : rest_(bytes) {}

  size_t read(char* buffer, size_t capacity) override;

 private:
  std::string_view rest_;
};

}  // namespace coppice::ingest
