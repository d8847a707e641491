#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <optional>

#include "common/runtime/error.h"
#include "storage/files/descriptor.h"
#include "storage/files/file_system.h"

namespace coppice::storage {
namespace {

constexpr int directory_flags = O_RDONLY | O_DIRECTORY | O_CLOEXEC;

class DiskFile final : public WritableFile {
 public:
  DiskFile(int directory, const std::string& name, std::string path)
      : file_(::openat(directory, name.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666), std::move(path)) {}

  void append(std::string_view bytes) override {
    file_.write(size_, bytes);
    size_ += bytes.size();
    // Start writeback early, so that the disk works while the next bytes are produced and sync() has little to wait
    // for.
    if (size_ - hinted_ >= 1 << 20) {
      ::sync_file_range(file_.number(), hinted_, size_ - hinted_, SYNC_FILE_RANGE_WRITE);
      hinted_ = size_;
    }
  }

  void sync() override {
    if (::fdatasync(file_.number()) != 0) throw_system_error("sync", file_.path());
  }

 private:
  Descriptor file_;
  uint64_t size_ = 0;
  uint64_t hinted_ = 0;
};

class DiskFolder final : public FileSystem {
 public:
  explicit DiskFolder(const std::string& path) : directory_(::open(path.c_str(), directory_flags), path) {}

  std::string path() const override { return directory_.path(); }

  std::shared_ptr<void> lock() override {
    const std::string folder = path();
    auto holder = std::make_shared<Descriptor>(::openat(directory_.number(), ".", directory_flags), folder);
    if (::flock(holder->number(), LOCK_EX | LOCK_NB) == 0) return holder;
    if (errno != EWOULDBLOCK) throw_system_error("lock", folder);
    throw Error(sqlstate::object_in_use, "the data folder {} is in use by another process", folder);
  }

  std::vector<std::string> list() override {
    const int number = ::openat(directory_.number(), ".", directory_flags);
    const std::unique_ptr<DIR, int (*)(DIR*)> listing(number < 0 ? nullptr : ::fdopendir(number), ::closedir);
    if (!listing) throw_system_error("list", directory_.path());
    std::vector<std::string> names;
    while (true) {
      errno = 0;
      const dirent* entry = ::readdir(listing.get());
      if (entry == nullptr) break;
      const std::string_view name = entry->d_name;
      if (name != "." && name != "..") names.emplace_back(name);
    }
    if (errno != 0) throw_system_error("list", directory_.path());
    return names;
  }

  uint64_t size(const std::string& name) override {
    const std::string file = path_of(name);
    struct stat status{};
    if (::fstatat(directory_.number(), name.c_str(), &status, 0) != 0) throw_system_error("open", file);
    return status.st_size;
  }

  // The file is opened for each read. That is cheap next to a cache miss, and many files cannot exhaust the
  // descriptors.
  size_t read(const std::string& name, uint64_t offset, size_t size, void* out) override {
    std::string file = path_of(name);
    return Descriptor(::openat(directory_.number(), name.c_str(), O_RDONLY | O_CLOEXEC), std::move(file))
        .read(offset, size, out);
  }

  std::unique_ptr<WritableFile> create(const std::string& name) override {
    return std::make_unique<DiskFile>(directory_.number(), name, path_of(name));
  }

  void rename(const std::string& from, const std::string& to) override {
    const std::string file = path_of(from);
    if (::renameat(directory_.number(), from.c_str(), directory_.number(), to.c_str()) != 0) {
      throw_system_error("rename", file);
    }
  }

  void remove(const std::string& name) noexcept override { ::unlinkat(directory_.number(), name.c_str(), 0); }
  void sync_names() override { directory_.sync(); }

  // The file is unlinked, so a crash cannot leave it behind and a copy of the folder does not include it.
  void reserve_space(uint64_t bytes) override {
    if (bytes <= reserved_bytes_) return;
    if (!reserve_file_) {
      const int number = ::openat(directory_.number(), ".", O_TMPFILE | O_WRONLY | O_CLOEXEC, 0600);
      if (number >= 0) reserve_file_.emplace(number, path());
    }
    if (!reserve_file_ || ::fallocate(reserve_file_->number(), 0, 0, static_cast<off_t>(bytes)) != 0) {
      if (errno == ENOSPC || errno == EDQUOT) throw_system_error("write to", directory_.path());
    }
    reserved_bytes_ = bytes;
  }

  void release_space() noexcept override {
    reserve_file_.reset();
    reserved_bytes_ = 0;
  }

 private:
  std::string path_of(const std::string& name) const { return directory_.path() + "/" + name; }

  Descriptor directory_;
  std::optional<Descriptor> reserve_file_;
  uint64_t reserved_bytes_ = 0;
};

/// The parent of each new directory is synced, because a power failure could otherwise lose the whole folder.
void make_directories(const std::string& path) {
  for (size_t end = 1; end <= path.size(); ++end) {
    if (end < path.size() && path[end] != '/') continue;
    const std::string prefix = path.substr(0, end);
    if (::access(prefix.c_str(), F_OK) == 0) continue;
    if (::mkdir(prefix.c_str(), 0777) != 0 && errno != EEXIST) throw_system_error("create the folder", prefix);
    const std::string parent = prefix + "/..";
    Descriptor(::open(parent.c_str(), directory_flags), parent).sync();
  }
}

}  // namespace

std::shared_ptr<FileSystem> open_disk_folder(const std::string& path, IfMissing if_missing) {
  if (if_missing == IfMissing::Create) make_directories(path);
  return std::make_shared<DiskFolder>(path);
}

}  // namespace coppice::storage
