#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "ingest/byte_stream.h"

namespace coppice::ingest {

/// Bytes that any thread may read at any place.
class RandomAccess {
 public:
  virtual ~RandomAccess() = default;

  virtual uint64_t size() const = 0;

  /// The range lies within size().
  virtual void read_at(uint64_t offset, char* buffer, size_t count) const = 0;
};

/// A file or a pipe of the user's, open for reading.
class InputFile final : public ByteStream, public RandomAccess {
 public:
  /// Throws 58P01 where there is none, and 42501 where the process may not read it.
  static InputFile open(const std::string& path);

  /// As open, but only a regular file inside `directory`, from which a relative `path` starts. Throws 42501 otherwise.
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

/// Keeps bytes to read them again: the first few megabytes in memory, the rest in a nameless file in TMPDIR.
class Spool final : public RandomAccess {
 public:
  Spool() = default;
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;
  ~Spool() override;

  /// Throws 53100 where the disk is full.
  void append(std::string_view bytes);

  uint64_t size() const override { return size_; }
  void read_at(uint64_t offset, char* buffer, size_t count) const override;

 private:
  std::string start_;
  int descriptor_ = -1;
  uint64_t size_ = 0;
};

}  // namespace coppice::ingest
