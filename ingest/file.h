#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "ingest/byte_stream.h"

namespace coppice::ingest {

/// Bytes that any thread may read at any offset.
class RandomAccess {
 public:
  virtual ~RandomAccess() = default;

  virtual uint64_t size() const = 0;

  /// The range must lie within size().
  virtual void read_at(uint64_t offset, char* buffer, size_t count) const = 0;
};

/// A user's file or pipe, open for reading.
class InputFile final : public ByteStream, public RandomAccess {
 public:
  /// Throws `undefined_file` if the file does not exist, and `insufficient_privilege` if the process may not read it.
  static InputFile open(const std::string& path);

  /// Like open, but accepts only a regular file inside `directory`. A relative `path` is resolved against `directory`.
  /// Throws `insufficient_privilege` for a path outside it.
  static InputFile open_inside(const std::string& directory, const std::string& path);

  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile() override;

  /// Only a regular file offers random access.
  bool is_regular() const { return is_regular_; }

  size_t read(char* buffer, size_t capacity) override;
  uint64_t size() const override { return size_; }
  void read_at(uint64_t offset, char* buffer, size_t count) const override;

 private:
  InputFile(int descriptor, const std::string& path, bool must_be_regular);

  int descriptor_;
  bool is_regular_ = false;
  uint64_t size_ = 0;
};

/// Buffers bytes so that they can be read again. The first few megabytes stay in memory, and the rest go to an unlinked
/// file in TMPDIR.
class Spool final : public RandomAccess {
 public:
  Spool() = default;
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;
  ~Spool() override;

  /// Throws `disk_full` if there is no space.
  void append(std::string_view bytes);

  uint64_t size() const override { return size_; }
  void read_at(uint64_t offset, char* buffer, size_t count) const override;

 private:
  std::string start_;
  int descriptor_ = -1;
  uint64_t size_ = 0;
};

}  // namespace coppice::ingest
