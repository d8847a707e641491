#include "storage/files/folder.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "common/runtime/error.h"
#include "common/types/bytes.h"

namespace coppice::storage {
namespace {

constexpr std::array<std::string_view, 4> part_extensions = {".segment", ".bitmaps", ".cube", ".keys"};
constexpr std::string_view log_extension = ".log";
constexpr size_t number_digits = 10;

std::string numbered_name(uint64_t number, std::string_view extension) {
  return fmt::format("{:0{}}{}", number, number_digits, extension);
}

}  // namespace

std::string Folder::path_of(std::string_view name) const {
  return fmt::format("{}/{}", files->path(), name);
}

std::string Folder::read_whole(const std::string& name) const {
  std::string bytes(files->size(name), '\0');
  bytes.resize(files->read(name, 0, bytes.size(), bytes.data()));
  return bytes;
}

std::string log_name(uint64_t number) {
  return numbered_name(number, log_extension);
}

std::string part_file_name(uint64_t number, CacheKind kind) {
  return numbered_name(number, part_extensions[static_cast<size_t>(kind)]);
}

std::optional<uint64_t> number_in_name(std::string_view name) {
  uint64_t number = 0;
  const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), number);
  const std::string_view extension = name.substr(end - name.data());
  const bool known = extension == log_extension || std::ranges::count(part_extensions, extension) != 0;
  if (error != std::errc{} || !known || name != numbered_name(number, extension)) return std::nullopt;
  return number;
}

std::string file_header(std::string_view magic) {
  ByteWriter header;
  header.raw(magic.data(), magic.size());
  header.fixed(format_version);
  header.fixed(~format_version);  // tells a newer version from a damaged one
  return header.take();
}

uint32_t check_file_header(std::string_view bytes, std::string_view magic, std::string_view path) {
  if (bytes.size() >= file_header_size && bytes.starts_with(magic)) {
    ByteReader header(bytes.substr(magic.size()));
    const auto version = header.fixed<uint32_t>();
    if (header.fixed<uint32_t>() == ~version && version != 0) {
      if (version <= format_version) return version;
      throw Error(sqlstate::feature_not_supported,
                  "{} has format version {}, from a newer release of Coppice; this one reads up to version {}", path,
                  version, format_version);
    }
  }
  throw Error(sqlstate::data_corrupted, "{} is damaged: it does not start with Coppice's header", path);
}

}  // namespace coppice::storage
