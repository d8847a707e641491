#include <atomic>

#include "cli/client/http_client.h"
#include "cli/commands.h"
#include "cli/supervisor.h"
#include "cli/terminal.h"
#include "storage/admin/backup.h"

namespace coppice::cli {
namespace {

int backup(const Arguments& arguments) {
  const std::string folder = arguments.text("DIR");
  if (folder.empty()) throw UsageError("backup needs a new folder to write: coppice backup DIR");
  HttpClient client(endpoint_of(arguments));
  storage::BackupReceiver receiver(folder);
  std::atomic<uint64_t> received{0};
  catch_interrupts();
  {
    const Supervisor supervisor([&] { client.abort(); }, [&] { return "copying, " + size_text(received); });
    client.request("POST", "/v1/backup", {}, [&](std::string_view bytes) {
      receiver.write(bytes);
      received += bytes.size();
    });
  }
  print_line(fmt::format("copied {} into {}", size_text(receiver.finish()), folder));
  return 0;
}

}  // namespace

Command backup_command() {
  std::vector<Option> options = endpoint_options();
  options.push_back({"DIR", "", "A new or empty folder.", "", Option::Kind::Operand});
  return {"backup", "Copy a running server's latest commit into a new data folder.", std::move(options),
          "  coppice backup ./copy\n", backup};
}

}  // namespace coppice::cli
