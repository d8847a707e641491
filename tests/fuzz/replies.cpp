// Whatever a server sends, the command line's readers of results and of backups take it or throw an Error.
#include "common/runtime/error.h"
#include "common/runtime/memory.h"
#include "proto/results/result_reader.h"
#include "storage/admin/backup.h"
#include "tests/support/faulty_folder.h"

namespace coppice {
namespace {

void read_result(std::string_view bytes) {
  engine::CollectedResult result;
  proto::ResultReader reader(result);
  reader.read(bytes.substr(0, bytes.size() / 3));
  reader.read(bytes.substr(bytes.size() / 3));
  reader.finish();
  result.rows();
}

void unpack_backup(std::string_view bytes) {
  storage::BackupReceiver receiver(std::make_shared<testing_support::FaultyFolder>());
  receiver.write(bytes.substr(0, bytes.size() / 3));
  receiver.write(bytes.substr(bytes.size() / 3));
  receiver.finish();
}

}  // namespace
}  // namespace coppice

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  coppice::set_memory_limit(size_t{64} << 20);
  for (const auto read : {coppice::read_result, coppice::unpack_backup}) {
    try {
      read({reinterpret_cast<const char*>(bytes), size});
    } catch (const coppice::Error&) {
      continue;
    }
  }
  return 0;
}
