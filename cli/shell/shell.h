#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "cli/shell/presenter.h"

namespace coppice::cli {

/// Lines that are gathered until they end a statement.
struct Script {
  std::string name;  ///< of its file, for errors; empty for other input
  std::string pending;
  uint64_t lines_read = 0;
  uint64_t first_pending_line = 1;
};

/// Runs SQL and backslash commands. The functions that return a bool report a failure on stderr, and return false.
class Shell {
 public:
  Shell(Backend& backend, Display display) : backend_(backend), display_(display) {}

  // Each stops at the first failure. The last statement needs no `;`.
  bool run_text(std::string_view text);
  bool run_file(const std::string& path);

  /// Takes the next line, and runs whatever it completes.
  bool take_line(Script& script, std::string_view line);

  /// Whether `\q` was given, or the reader of stdout has left.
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
