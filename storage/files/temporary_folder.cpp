#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <mutex>
#include <optional>

#include "common/runtime/error.h"
#include "storage/files/descriptor.h"
#include "storage/files/file_system.h"

namespace coppice::storage {
namespace {

/// Each append takes the next whole pages of one sparse file, and removing a file punches holes in their place.
class TemporaryFolder final : public FileSystem {
 public:
  std::string path() const override { return directory_; }
  bool is_durable() const override { return false; }
  std::shared_ptr<void> lock() override { return nullptr; }
  void sync_names() override {}

  std::vector<std::string> list() override {
    const std::lock_guard lock(mutex_);
    std::vector<std::string> names;
    names.reserve(files_.size());
    for (const auto& [name, extents] : files_) names.push_back(name);
    return names;
  }

  uint64_t size(const std::string& name) override {
    const std::lock_guard lock(mutex_);
    return size_of(extents_of(name));
  }

  size_t read(const std::string& name, uint64_t offset, size_t size, void* out) override {
    size_t done = 0;
    while (done < size) {
      std::unique_lock lock(mutex_);
      const Extents& extents = extents_of(name);
      const auto found = std::ranges::upper_bound(extents, offset + done, {}, &Extent::end);
      if (found == extents.end()) break;
      const Extent extent = *found;
      lock.unlock();
      const uint64_t left = extent.end - (offset + done);
      const size_t count = std::min<uint64_t>(left, size - done);
      if (space_->read(extent.shared_offset + extent.size - left, count, static_cast<char*>(out) + done) < count) break;
      done += count;
    }
    return done;
  }

  std::unique_ptr<WritableFile> create(const std::string& name) override {
    remove(name);
    const std::lock_guard lock(mutex_);
    if (!space_) open_space();
    files_[name];
    return std::make_unique<File>(*this, name);
  }

  void rename(const std::string& from, const std::string& to) override {
    remove(to);
    const std::lock_guard lock(mutex_);
    files_[to] = std::move(extents_of(from));
    files_.erase(from);
  }

  void remove(const std::string& name) noexcept override {
    std::unique_lock lock(mutex_);
    const auto removed = files_.extract(name);
    lock.unlock();
    if (!removed) return;
    for (const Extent& extent : removed.mapped()) {
      ::fallocate(space_->number(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, extent.shared_offset,
                  whole_pages(extent.size));
    }
  }

 private:
  struct Extent {
    uint64_t shared_offset = 0;  ///< the offset in the shared file
    uint64_t size = 0;
    uint64_t end = 0;  ///< the end offset in the file that it belongs to
  };
  using Extents = std::vector<Extent>;

  class File final : public WritableFile {
   public:
    File(TemporaryFolder& folder, std::string name) : folder_(folder), name_(std::move(name)) {}
    void append(std::string_view bytes) override { folder_.append(name_, bytes); }
    void sync() override {}

   private:
    TemporaryFolder& folder_;
    std::string name_;
  };

  static uint64_t whole_pages(uint64_t size) { return (size + 4095) / 4096 * 4096; }
  static uint64_t size_of(const Extents& extents) { return extents.empty() ? 0 : extents.back().end; }

  static std::string temporary_directory() {
    const char* chosen = std::getenv("TMPDIR");
    return chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
  }

  void open_space() {
    std::string name = directory_ + "/coppice-XXXXXX";
    std::string description = "a temporary file in " + directory_;
    space_.emplace(::mkostemp(name.data(), O_CLOEXEC), std::move(description));
    ::unlink(name.c_str());
  }

  Extents& extents_of(const std::string& name) {
    const auto found = files_.find(name);
    if (found == files_.end()) throw Error(sqlstate::undefined_file, "there is no temporary file {}", name);
    return found->second;
  }

  void append(const std::string& name, std::string_view bytes) {
    std::unique_lock lock(mutex_);
    Extents& extents = extents_of(name);
    const uint64_t shared_offset = std::exchange(used_, used_ + whole_pages(bytes.size()));
    extents.push_back({shared_offset, bytes.size(), size_of(extents) + bytes.size()});
    lock.unlock();
    space_->write(shared_offset, bytes);
  }

  const std::string directory_ = temporary_directory();
  std::mutex mutex_;  // guards the members below
  std::optional<Descriptor> space_;
  std::map<std::string, Extents> files_;
  uint64_t used_ = 0;
};

}  // namespace

std::shared_ptr<FileSystem> open_temporary_folder() {
  return std::make_shared<TemporaryFolder>();
}

}  // namespace coppice::storage
