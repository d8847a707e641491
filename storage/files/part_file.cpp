#include "storage/files/part_file.h"

#include <array>

#include "common/runtime/error.h"
#include "common/runtime/memory.h"
#include "common/types/bytes.h"
#include "common/types/hash.h"
#include "storage/files/folder.h"
#include "storage/store.h"

namespace coppice::storage {
namespace {

constexpr std::string_view magic = "COPPPART";
constexpr size_t write_buffer_bytes = 256 << 10;

struct Trailer {
  uint64_t directory_size = 0;
  uint64_t directory_checksum = 0;
};

}  // namespace

PartFile::PartFile(std::shared_ptr<Folder> folder, uint64_t number, CacheKind kind, uint64_t bytes)
    : memo(cache_of(folder)), folder_(std::move(folder)), number_(number), bytes_(bytes), kind_(kind) {}

PartFile::~PartFile() {
  for (size_t part = 0; part < directory_.parts.size(); ++part) folder_->cache.forget(directory_.slots[part]);
  if (!kept_ && folder_->is_owned) folder_->files->remove(name());
}

std::string PartFile::name() const {
  return part_file_name(number_, kind_);
}

PartBytes PartFile::read(size_t part, QueryContext& context) const {
  const auto& parts = directory().parts;
  if (part >= parts.size()) report_damage(fmt::format("it has no part {}", part));
  const Extent& extent = parts[part];
  PartBytes bytes{allocate_shared_bytes(extent.size), extent.size};
  read_exactly(extent.offset, extent.size, bytes.data.get());
  context.bytes_read += extent.size;
  if (hash_of(bytes.view()) != extent.checksum) report_damage(fmt::format("part {} fails its checksum", part));
  return bytes;
}

void PartFile::set_pinned(size_t part, bool pinned) const {
  folder_->cache.set_pinned(directory().slots[part], pinned);
}

void PartFile::unpin_all() const {
  for (size_t part = 0; part < part_count(); ++part) set_pinned(part, false);
}

void PartFile::load_directory() const {
  const std::lock_guard lock(load_mutex_);
  if (loaded_) return;
  if (bytes_ < file_header_size + sizeof(Trailer)) report_damage("it is too short");
  std::array<char, file_header_size> header{};
  read_exactly(0, header.size(), header.data());
  try {
    check_file_header({header.data(), header.size()}, magic, folder_->path_of(name()));
  } catch (const Error&) {
    damaged_ = true;
    throw;
  }

  Trailer trailer;
  const uint64_t directory_end = bytes_ - sizeof trailer;
  read_exactly(directory_end, sizeof trailer, &trailer);
  if (trailer.directory_size > directory_end - file_header_size) report_damage("its directory has a wrong size");
  std::string stored(trailer.directory_size, '\0');
  read_exactly(directory_end - stored.size(), stored.size(), stored.data());
  if (hash_of(stored) != trailer.directory_checksum) report_damage("its directory fails its checksum");

  ByteReader in(stored);
  if (in.count() != number_) report_damage("it holds another file's contents");
  std::vector<Extent> parts;
  uint64_t offset = file_header_size;
  for (uint64_t left = in.count(); left > 0; --left) {
    const uint64_t size = in.count();
    if (size > directory_end - offset) report_damage("a part lies past its end");
    parts.push_back({offset, size, in.fixed<uint64_t>()});
    offset += size;
  }
  set_directory(std::move(parts), in.text());
}

void PartFile::set_directory(std::vector<Extent> parts, std::string_view summary) const {
  directory_.slots = std::make_unique<CacheSlot[]>(parts.size());
  directory_.parts = std::move(parts);
  directory_.summary = summary;
  loaded_.store(true, std::memory_order_release);
}

void PartFile::read_exactly(uint64_t offset, size_t size, void* out) const {
  size_t count = 0;
  try {
    count = folder_->files->read(name(), offset, size, out);
  } catch (const Error& error) {
    if (error.state() == sqlstate::undefined_file) report_damage("the file is missing");
    // An index or a cube can be rebuilt, so treat an I/O error in it as damage rather than fail every query.
    if (error.state() == sqlstate::io_error && kind_ != CacheKind::Block) report_damage(error.what());
    throw;
  }
  if (count < size) report_damage("it has been cut short");
}

void PartFile::report_damage(std::string_view what) const {
  damaged_ = true;
  throw Error(sqlstate::data_corrupted, "{} is damaged: {}", folder_->path_of(name()), what);
}

std::shared_ptr<const void> PartFile::insert(CacheSlot& slot, std::shared_ptr<const void> object,
                                             size_t object_bytes) const {
  return folder_->cache.insert(slot, kind_, std::move(object), object_bytes);
}

PartFileWriter::PartFileWriter(Store& store, CacheKind kind)
    : file_(std::make_shared<PartFile>(store.folder(), store.folder()->next_number++, kind, 0)) {
  write(file_header(magic));
}

PartFileWriter::~PartFileWriter() = default;

size_t PartFileWriter::add(std::string_view part) {
  parts_.push_back({bytes_, part.size(), hash_of(part)});
  write(part);
  return parts_.size() - 1;
}

PartFilePtr PartFileWriter::finish(std::string_view summary) {
  ByteWriter directory;
  directory.count(file_->number());
  directory.count(parts_.size());
  for (const PartFile::Extent& part : parts_) {
    directory.count(part.size);
    directory.fixed(part.checksum);
  }
  directory.text(summary);
  directory.fixed(Trailer{directory.bytes().size(), hash_of(directory.bytes())});
  write(directory.bytes());
  if (!output_) output_ = file_->folder_->files->create(file_->name());
  if (!buffer_.empty()) output_->append(std::exchange(buffer_, {}));
  output_->sync();
  output_.reset();
  file_->bytes_ = bytes_;
  file_->set_directory(parts_, summary);
  return std::move(file_);
}

void PartFileWriter::write(std::string_view bytes) {
  bytes_ += bytes.size();
  if (buffer_.size() + bytes.size() <= write_buffer_bytes) {
    buffer_ += bytes;
    return;
  }
  if (!output_) output_ = file_->folder_->files->create(file_->name());
  if (!buffer_.empty()) output_->append(buffer_);
  buffer_.clear();
  if (bytes.size() <= write_buffer_bytes) {
    buffer_ = bytes;
  } else {
    output_->append(bytes);
  }
}

}  // namespace coppice::storage
