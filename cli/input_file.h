#pragma once

#include <cstddef>
#include <string>

#include "ingest/byte_stream.h"

namespace coppice::cli {

/// A file that the user named, or stdin for `-`.
class InputFile final : public ingest::ByteStream {
 public:
  /// Throws 58P01 where it cannot be opened.
  explicit InputFile(std::string path);
  InputFile(const InputFile&) = delete;
  ~InputFile() override;

  size_t read(char* buffer, size_t capacity) override;

  /// The next line without its end. False after the last. Do not mix it with read().
  bool read_line(std::string& line);

 private:
  std::string path_;
  int descriptor_;
  std::string buffered_;
  size_t taken_ = 0;
};

}  // namespace coppice::cli
