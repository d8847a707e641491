#include "cli/loading.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "cli/supervisor.h"
#include "cli/terminal.h"
#include "common/text/names.h"
#include "common/text/value_text.h"

namespace coppice::cli {
namespace {

/// Returns 0 if the size is unknown.
uint64_t size_of(const std::string& path) {
  struct stat status{};
  const int result = path == "-" ? fstat(STDIN_FILENO, &status) : stat(path.c_str(), &status);
  return result == 0 && S_ISREG(status.st_mode) ? status.st_size : 0;
}

std::string progress_text(engine::Progress progress, uint64_t size) {
  constexpr size_t cells = 24;
  std::string text = "loading ";
  if (size > 0) {
    const uint64_t done = std::min(progress.bytes_loaded, size);
    const size_t filled = done * cells / size;
    text += fmt::format("[{}{}] {}% of {}", std::string(filled, '#'), std::string(cells - filled, '.'),
                        done * 100 / size, size_text(size));
  } else {
    text += size_text(progress.bytes_loaded);
  }
  return progress.rows_loaded == 0 ? text : text + ", " + counted(progress.rows_loaded, "row");
}

}  // namespace

std::string load_with_progress(Backend& backend, const std::string& table, const std::string& path,
                               const server::NamedValues& options) {
  require_readable(path);
  const auto started = std::chrono::steady_clock::now();
  engine::LoadResult result;
  try {
    const Supervisor supervisor([&] { backend.cancel(); },
                                [&, size = size_of(path)] { return progress_text(backend.progress(), size); });
    result = backend.load(table, path, options);
  } catch (const Error& error) {
    if (!error.state().code.starts_with("22") && !error.state().code.starts_with("23")) throw;
    throw Error(error.state(), "{}: {}", path == "-" ? "stdin" : path, error.what());
  }
  for (const std::string& note : result.notes) report("note: " + note);
  const std::chrono::duration<double, std::milli> elapsed = std::chrono::steady_clock::now() - started;
  return fmt::format("loaded {} into {} in {}{}", counted(result.rows_loaded, "row"), quote_name(result.table),
                     duration_text(elapsed.count()),
                     result.rows_skipped == 0 ? "" : ", and skipped " + counted(result.rows_skipped, "row"));
}

void require_readable(const std::string& path) {
  if (path == "-") return;
  struct stat status{};
  const bool readable = access(path.c_str(), R_OK) == 0 && stat(path.c_str(), &status) == 0;
  if (readable && !S_ISDIR(status.st_mode)) return;
  throw Error(sqlstate::undefined_file, "cannot read {}: {}", path,
              std::generic_category().message(readable ? EISDIR : errno));
}

std::string table_name_for(std::string_view path) {
  if (path == "-") return "stdin";
  std::string_view name = path.substr(path.rfind('/') + 1);
  const auto take_extension = [&] {
    const size_t dot = name.rfind('.');
    if (dot == 0 || dot == std::string_view::npos) return std::string();
    return lower_case(std::exchange(name, name.substr(0, dot)).substr(dot));
  };
  if (const std::string extension = take_extension(); extension == ".gz" || extension == ".zst") take_extension();
  return std::string(name);
}

}  // namespace coppice::cli
