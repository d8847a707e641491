#include "ingest/file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "common/runtime/error.h"
#include "ingest/report.h"

namespace coppice::ingest {
namespace {

constexpr size_t spool_memory_bytes = 4 << 20;

[[noreturn]] void fail(int code, std::string_view action) {
  SqlState state = sqlstate::io_error;
  if (code == ENOENT || code == ENOTDIR || code == ENAMETOOLONG) state = sqlstate::undefined_file;
  if (code == EACCES || code == EPERM || code == ELOOP) state = sqlstate::insufficient_privilege;
  if (code == ENOSPC || code == EDQUOT) state = sqlstate::disk_full;
  throw Error(state, "cannot {}: {}", action, std::generic_category().message(code));
}

void read_range(int descriptor, uint64_t offset, char* buffer, size_t count) {
  for (size_t done = 0; done < count;) {
    const ssize_t got = ::pread(descriptor, buffer + done, count - done, static_cast<off_t>(offset + done));
    if (got == 0) throw Error(sqlstate::io_error, "the file became shorter while it was read");
    if (got < 0 && errno != EINTR) fail(errno, "read the file");
    if (got > 0) done += got;
  }
}

void check_path(const std::string& path) {
  if (path.find('\0') != std::string::npos) fail(ENOENT, "open " + shown(path));
}

int open_unlinked_file() {
  const char* chosen = std::getenv("TMPDIR");
  const std::string folder = chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
  std::string path = folder + "/coppice-load-XXXXXX";
  const int descriptor = ::mkostemp(path.data(), O_CLOEXEC);
  if (descriptor < 0) {
    const std::string reason = std::generic_category().message(errno);
    throw Error(sqlstate::io_error, "cannot spool the load in {} (TMPDIR): {}", folder, reason);
  }
  ::unlink(path.c_str());
  return descriptor;
}

}  // namespace

InputFile::InputFile(int descriptor, const std::string& path, bool must_be_regular) : descriptor_(descriptor) {
  struct stat status{};
  is_regular_ = ::fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
  size_ = status.st_size;
  if (S_ISDIR(status.st_mode) || (must_be_regular && !is_regular_)) {
    ::close(descriptor);
    throw Error(sqlstate::wrong_object_type, "{} is not a file", shown(path));
  }
}

InputFile::~InputFile() {
  ::close(descriptor_);
}

InputFile InputFile::open(const std::string& path) {
  check_path(path);
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (const int code = errno; descriptor < 0) fail(code, "open " + shown(path));
  return {descriptor, path, false};
}

InputFile InputFile::open_inside(const std::string& directory, const std::string& path) {
  namespace fs = std::filesystem;
  if (directory.empty()) {
    throw Error(sqlstate::insufficient_privilege,
                "this server reads no files; start it with --import-dir, or send the file with coppice load");
  }
  check_path(path);
  std::error_code failure;
  const fs::path root = fs::canonical(directory, failure);
  if (failure) fail(failure.value(), "open the import folder");
  const fs::path inside = fs::weakly_canonical(root / path, failure).lexically_relative(root);
  if (failure || inside.empty() || *inside.begin() == "..") {
    throw Error(sqlstate::insufficient_privilege, "{} is outside the import folder (--import-dir)", shown(path));
  }
  // Open each component without following links, in case a link was created after the check above.
  int descriptor = ::open(root.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  int code = errno;
  for (const fs::path& step : inside) {
    if (descriptor < 0) break;
    const int next = ::openat(descriptor, step.c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    code = errno;
    ::close(std::exchange(descriptor, next));
  }
  if (descriptor < 0) fail(code, "open " + shown(path));
  return {descriptor, path, true};
}

size_t InputFile::read(char* buffer, size_t capacity) {
  while (true) {
    const ssize_t got = ::read(descriptor_, buffer, capacity);
    if (got >= 0) return got;
    if (errno != EINTR) fail(errno, "read the file");
  }
}

void InputFile::read_at(uint64_t offset, char* buffer, size_t count) const {
  read_range(descriptor_, offset, buffer, count);
}

Spool::~Spool() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void Spool::append(std::string_view bytes) {
  size_ += bytes.size();
  if (size_ <= spool_memory_bytes) {
    start_ += bytes;
    return;
  }
  if (descriptor_ < 0) descriptor_ = open_unlinked_file();
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail(errno, "spool the load in TMPDIR");
    if (written > 0) bytes.remove_prefix(written);
  }
}

void Spool::read_at(uint64_t offset, char* buffer, size_t count) const {
  const size_t held = offset < start_.size() ? start_.copy(buffer, count, offset) : 0;
  read_range(descriptor_, offset + held - start_.size(), buffer + held, count - held);
}

}  // namespace coppice::ingest
