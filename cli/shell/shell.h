#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "cli/shell/presenter.h"

namespace coppice::cli {

/// Input lines, buffered until they complete a statement.
struct Script {
  std::string name;  ///< the file's name, for errors; empty for other input
  std::string pending;
  uint64_t lines_read = 0;
  uint64_t first_pending_line = 1;
};

/// Runs SQL and backslash commands. On failure, a function that returns bool prints the error on stderr and returns
/// false.
class Shell {
 public:
  Shell(Backend& backend, Display display) : backend_(backend), display_(display) {}

  // Both stop at the first failure. The last statement needs no `;`.
  bool run_text(std::string_view text);
  bool run_file(const std::string& path);

  /// Adds a line to the script, and runs any statements that it completes.
  bool take_line(Script& script, std::string_view line);

  /// Returns whether `\q` was given or the reader of stdout has gone.
  bool has_quit() const { return has_quit_; }

  /// The backslash commands, for completion.
  static std::vector<std::string> command_names();

 private:
  using Words = std::vector<std::string>;
  struct BackslashCommand;

  static std::span<const BackslashCommand> backslash_commands();

  bool run_pending(Script& script);
  void show(std::string_view statement);
  bool run_backslash_command(std::string_view line);

  // The commands. They throw Error, except that include() returns false once it has reported a failure.
  bool describe(const Words& words);
  bool list(const Words& words);
  bool set_expanded(const Words& words);
  bool set_timing(const Words& words);
  bool set_format(const Words& words);
  bool redirect(const Words& words);
  bool include(const Words& words);
  bool load(const Words& words);
  bool help(const Words& words);
  bool quit(const Words& words);

  Backend& backend_;
  Display display_;
  std::unique_ptr<FILE, int (*)(FILE*)> redirected_{nullptr, std::fclose};
  int included_depth_ = 0;
  bool has_quit_ = false;
};

}  // namespace coppice::cli
