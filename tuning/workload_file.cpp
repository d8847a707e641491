#include "tuning/workload_file.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "common/types/hash.h"
#include "storage/files/folder.h"

namespace coppice::tuning {
namespace {

constexpr const char* file_name = "workload";
constexpr const char* next_file_name = "workload.new";
constexpr std::string_view magic = "COPPWORK";

}  // namespace

void save_workload(storage::Store& store, const Workload& workload) {
  storage::FileSystem& files = *store.folder()->files;
  if (!files.is_durable()) return;
  const std::string body = workload.serialize();
  ByteWriter checksum;
  checksum.fixed(hash_of(body));
  try {
    const auto file = files.create(next_file_name);
    file->append(storage::file_header(magic) + checksum.bytes() + body);
    file->sync();
    files.rename(next_file_name, file_name);
  } catch (const Error&) {
    files.remove(next_file_name);
    throw;
  }
}

void load_workload(storage::Store& store, Workload& workload) {
  const storage::Folder& folder = *store.folder();
  if (std::ranges::count(folder.files->list(), file_name) == 0) return;
  const std::string bytes = folder.read_whole(file_name);
  const uint32_t format = storage::check_file_header(bytes, magic, folder.path_of(file_name));
  ByteReader in(std::string_view(bytes).substr(storage::file_header_size));
  const auto checksum = in.fixed<uint64_t>();
  const std::string_view body = in.raw(in.remaining());
  if (hash_of(body) != checksum) {
    throw Error(sqlstate::data_corrupted, "{} is damaged, so the record starts anew", folder.path_of(file_name));
  }
  workload.restore(body, format, *store.snapshot());
}

}  // namespace coppice::tuning
