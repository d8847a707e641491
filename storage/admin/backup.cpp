#include "storage/admin/backup.h"

#include <algorithm>
#include <charconv>
#include <ctime>
#include <optional>

#include "common/runtime/error.h"
#include "storage/journal/manifest.h"

namespace coppice::storage {
namespace {

// The POSIX ustar format, of which a backup needs only regular files with short names.
constexpr size_t tar_block = 512;

struct TarField {
  size_t offset;
  size_t size;
};
constexpr TarField name_field{0, 100};
constexpr TarField mode_field{100, 8};
constexpr TarField user_field{108, 8};
constexpr TarField group_field{116, 8};
constexpr TarField size_field{124, 12};
constexpr TarField time_field{136, 12};
constexpr TarField checksum_field{148, 8};
constexpr TarField type_field{156, 1};
constexpr TarField magic_field{257, 6};
constexpr TarField version_field{263, 2};

constexpr size_t piece_bytes = 1 << 20;

size_t padding_after(uint64_t size) {
  return (tar_block - size % tar_block) % tar_block;
}

uint64_t tar_checksum(std::string header) {
  header.replace(checksum_field.offset, checksum_field.size, checksum_field.size, ' ');
  uint64_t sum = 0;
  for (const char byte : header) sum += static_cast<uint8_t>(byte);
  return sum;
}

std::string tar_header(std::string_view name, uint64_t size) {
  std::string header(tar_block, '\0');
  const auto put = [&](TarField field, std::string_view text) { text.copy(&header[field.offset], field.size); };
  // A number may fill its whole field, without the terminating zero byte. That allows sizes of up to 64 GB.
  const auto put_number = [&](TarField field, uint64_t number) {
    const std::string digits = fmt::format("{:0{}o}", number, field.size - 1);
    if (digits.size() > field.size) throw Error(sqlstate::program_limit_exceeded, "{} is too large for a backup", name);
    put(field, digits);
  };
  put(name_field, name);
  put_number(mode_field, 0644);
  put_number(user_field, 0);
  put_number(group_field, 0);
  put_number(size_field, size);
  put_number(time_field, std::time(nullptr));
  put(type_field, "0");
  put(magic_field, "ustar");
  put(version_field, "00");
  put_number(checksum_field, tar_checksum(header));
  return header;
}

std::string_view text_in(std::string_view header, TarField field) {
  const std::string_view text = header.substr(field.offset, field.size);
  return text.substr(0, text.find('\0'));
}

std::optional<uint64_t> number_in(std::string_view header, TarField field) {
  const std::string_view text = text_in(header, field);
  uint64_t number = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), number, 8).ec != std::errc{}) return std::nullopt;
  return number;
}

[[noreturn]] void refuse(std::string_view why) {
  throw Error(sqlstate::bad_file_format, "this is not a whole Coppice backup: {}", why);
}

}  // namespace

void stream_backup(Store& store, const std::function<void(std::string_view)>& write, QueryContext& context) {
  const Folder& folder = *store.folder();
  const SnapshotPtr snapshot = store.snapshot();
  const std::string zeros(2 * tar_block, '\0');
  const auto pad = [&](uint64_t size) {
    if (padding_after(size) > 0) write(std::string_view(zeros).substr(0, padding_after(size)));
  };
  std::string piece;
  for (const auto& [number, file] : files_of(*snapshot)) {
    const std::string name = file->name();
    write(tar_header(name, file->bytes()));
    for (uint64_t offset = 0; offset < file->bytes(); offset += piece.size()) {
      context.check();
      piece.resize(std::min<uint64_t>(piece_bytes, file->bytes() - offset));
      if (folder.files->read(name, offset, piece.size(), piece.data()) < piece.size()) {
        throw Error(sqlstate::data_corrupted, "{} is damaged: it has been cut short", folder.path_of(name));
      }
      context.bytes_read += piece.size();
      write(piece);
    }
    pad(file->bytes());
  }
  // The manifest comes last, so that a truncated archive cannot be opened as a data folder.
  const std::string manifest = manifest_bytes(folder, *snapshot, no_log);
  write(tar_header(manifest_name, manifest.size()));
  write(manifest);
  pad(manifest.size());
  write(zeros);
}

BackupReceiver::BackupReceiver(const std::string& path) : BackupReceiver(open_disk_folder(path, IfMissing::Create)) {}

BackupReceiver::BackupReceiver(std::shared_ptr<FileSystem> files) : files_(std::move(files)), lock_(files_->lock()) {
  if (!files_->list().empty()) {
    throw Error(sqlstate::object_not_ready, "{} is not empty; a backup needs a new folder", files_->path());
  }
}

BackupReceiver::~BackupReceiver() {
  if (finished_) return;
  files_->remove(manifest_name);
  for (const std::string& name : written_) files_->remove(name);
}

void BackupReceiver::write(std::string_view bytes) {
  while (!bytes.empty() && !ended_) {
    size_t count = 0;
    if (file_bytes_left_ > 0) {
      count = std::min<uint64_t>(file_bytes_left_, bytes.size());
      output_->append(bytes.substr(0, count));
      file_bytes_left_ -= count;
    } else if (padding_left_ > 0) {
      count = std::min<uint64_t>(padding_left_, bytes.size());
      padding_left_ -= count;
    } else {
      count = std::min(tar_block - header_.size(), bytes.size());
      header_ += bytes.substr(0, count);
      if (header_.size() == tar_block) begin_file();
    }
    bytes.remove_prefix(count);
  }
}

void BackupReceiver::begin_file() {
  if (output_) std::exchange(output_, nullptr)->sync();
  const std::string header = std::exchange(header_, {});
  ended_ = header.find_first_not_of('\0') == std::string::npos;
  if (ended_) return;
  const std::optional<uint64_t> size = number_in(header, size_field);
  if (!size || number_in(header, checksum_field) != tar_checksum(header)) refuse("it is no tar archive");
  const std::string name(text_in(header, name_field));
  // Accept only the names that the store itself uses, so that none can point outside the folder.
  if (name != manifest_name && !number_in_name(name)) refuse("it holds a file that is not Coppice's");
  has_manifest_ |= name == manifest_name;
  written_.push_back(name == manifest_name ? received_manifest_name : name);
  output_ = files_->create(written_.back());
  file_bytes_left_ = *size;
  padding_left_ = padding_after(*size);
  bytes_ += *size;
}

uint64_t BackupReceiver::finish() {
  if (!ended_) refuse("it ends early");
  if (!has_manifest_) refuse("it has no manifest");
  files_->sync_names();
  files_->rename(received_manifest_name, manifest_name);
  files_->sync_names();
  finished_ = true;
  lock_.reset();
  return bytes_;
}

}  // namespace coppice::storage
