#include "storage/files/descriptor.h"

#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "common/runtime/error.h"

namespace coppice::storage {

void throw_system_error(std::string_view action, std::string_view path) {
  const int code = errno;
  SqlState state = sqlstate::io_error;
  if (code == ENOSPC || code == EDQUOT || code == EFBIG) state = sqlstate::disk_full;
  if (code == EMFILE || code == ENFILE || code == ENOMEM) state = sqlstate::configuration_limit_exceeded;
  if (code == ENOENT) state = sqlstate::undefined_file;
  throw Error(state, "cannot {} {}: {}", action, path, std::generic_category().message(code));
}

Descriptor::Descriptor(int number, std::string path) : number_(number), path_(std::move(path)) {
  if (number_ < 0) throw_system_error("open", path_);
}

Descriptor::~Descriptor() {
  ::close(number_);
}

size_t Descriptor::read(uint64_t offset, size_t size, void* out) const {
  size_t done = 0;
  while (done < size) {
    const ssize_t count =
        ::pread(number_, static_cast<char*>(out) + done, size - done, static_cast<off_t>(offset + done));
    if (count == 0) break;
    if (count < 0 && errno != EINTR) throw_system_error("read", path_);
    if (count > 0) done += count;
  }
  return done;
}

void Descriptor::write(uint64_t offset, std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = ::pwrite(number_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) throw_system_error("write", path_);
    offset += count;
    bytes.remove_prefix(count);
  }
}

void Descriptor::sync() const {
  if (::fsync(number_) != 0) throw_system_error("sync", path_);
}

}  // namespace coppice::storage
