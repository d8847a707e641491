#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace coppice::storage {

/// Throws the Error that corresponds to `errno`, with the message "cannot `action` `path`: ...".
[[noreturn]] void throw_system_error(std::string_view action, std::string_view path);

/// Owns an open POSIX file descriptor. Partial reads and writes are retried, and errors name the file.
class Descriptor {
 public:
  /// Takes the result of open(), and throws if that call failed.
  Descriptor(int number, std::string path);
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor();

  int number() const { return number_; }
  const std::string& path() const { return path_; }

  size_t read(uint64_t offset, size_t size, void* out) const;
  void write(uint64_t offset, std::string_view bytes) const;
  void sync() const;

 private:
  int number_;
  std::string path_;
};

}  // namespace coppice::storage
