#include "cli/input_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "common/runtime/error.h"

namespace coppice::cli {

InputFile::InputFile(std::string path)
    : path_(std::move(path)),
      descriptor_(path_ == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path_.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (descriptor_ >= 0) return;
  throw Error(sqlstate::undefined_file, "cannot read {}: {}", path_, std::generic_category().message(errno));
}

InputFile::~InputFile() {
  close(descriptor_);
}

size_t InputFile::read(char* buffer, size_t capacity) {
  const ssize_t count = ::read(descriptor_, buffer, capacity);
  if (count >= 0) return count;
  if (errno == EINTR) throw Error(sqlstate::query_canceled, "reading {} was interrupted", path_);
  throw Error(sqlstate::io_error, "cannot read {}: {}", path_, std::generic_category().message(errno));
}

bool InputFile::read_line(std::string& line) {
  line.clear();
  size_t end = 0;
  while ((end = buffered_.find('\n', taken_)) == std::string::npos) {
    line.append(buffered_, std::exchange(taken_, 0));
    buffered_.resize(size_t{64} << 10);
    buffered_.resize(read(buffered_.data(), buffered_.size()));
    if (buffered_.empty()) return !line.empty();
  }
  line.append(buffered_, taken_, end - taken_);
  taken_ = end + 1;
  return true;
}

}  // namespace coppice::cli
