#pragma once

#include <cstddef>
#include <string>

#include "ingest/byte_stream.h"

namespace coppice::cli {

/// A file that the user named, or stdin for `-`.
class InputFile final : public ingest::ByteStream {
 public:
  /// Throws `undefined_file` if the file cannot be opened.
  explicit InputFile(std::string path);
  InputFile(const InputFile&) = delete;
  ~InputFile() override;

  size_t read(char* buffer, size_t capacity) override;

  /// Reads the next line, without its line end. Returns false at the end of the file. Do not mix it with read().
  bool read_line(std::string& line);

 private:
  std::string path_;
  int descriptor_;
  std::string buffered_;
  size_t taken_ = 0;
};

}  // namespace coppice::cli
