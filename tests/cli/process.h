#pragma once

#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <string>

#include "tests/support/sessions.h"

// Runs the built program as a user would. In a command line, `coppice` is the binary that $COPPICE names.
namespace coppice::cli {

using testing_support::ScratchFolder;

inline std::string script_for(const ScratchFolder& folder, const std::string& command) {
  return fmt::format(
      R"sh(PATH="$(dirname "$(realpath "${{COPPICE:-build/coppice}}")"):$PATH"; cd '{0}'; export HOME='{0}'; {1})sh",
      folder.path(), command);
}

struct Finished {
  int status = 0;
  std::string out;
  std::string err;
};

inline Finished run(const ScratchFolder& folder, const std::string& command) {
  const int status = std::system(script_for(folder, "(" + command + ") >.out 2>.err </dev/null").c_str());
  return {WEXITSTATUS(status), folder.read(".out"), folder.read(".err")};
}

/// A program on a terminal of 60 columns and 20 lines.
class Terminal {
 public:
  Terminal(const ScratchFolder& folder, const std::string& command) {
    const std::string script = script_for(folder, "TERM=xterm exec env " + command);
    const winsize size{.ws_row = 20, .ws_col = 60};
    child_ = forkpty(&descriptor_, nullptr, nullptr, &size);
    if (child_ == 0) _exit(execl("/bin/sh", "sh", "-c", script.c_str(), nullptr));
    fcntl(descriptor_, F_SETFD, FD_CLOEXEC);
  }

  ~Terminal() {
    if (child_ > 0) stop(SIGKILL);
    close(descriptor_);
  }

  void type(std::string_view keys) const { write(descriptor_, keys.data(), keys.size()); }

  /// What was shown since the last call, up to and with `text`. Throws where it never comes.
  std::string until(std::string_view text) {
    while (shown_.find(text) == std::string::npos) {
      std::array<char, 4096> piece;
      pollfd watched{descriptor_, POLLIN, 0};
      const ssize_t count = poll(&watched, 1, 60'000) == 1 ? read(descriptor_, piece.data(), piece.size()) : 0;
      if (count <= 0) throw std::runtime_error(fmt::format("no \"{}\" in: {}", text, shown_));
      shown_.append(piece.data(), count);
    }
    std::string seen = shown_.substr(0, shown_.find(text) + text.size());
    shown_.erase(0, seen.size());
    return seen;
  }

  /// Returns the exit status, or -1 where the signal ended it. Signal 0 only waits.
  int stop(int signal) {
    kill(child_, signal);
    int status = 0;
    waitpid(std::exchange(child_, 0), &status, 0);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }

 private:
  pid_t child_ = 0;
  int descriptor_ = -1;
  std::string shown_;
};

/// `coppice serve` on the folder `data` and a free loopback port.
class RunningServer : public Terminal {
 public:
  explicit RunningServer(const ScratchFolder& folder, const std::string& options = "")
      : Terminal(folder, "coppice serve --data data --listen 127.0.0.1:0 " + options) {
    until("listening on ");
    url = until("\r");
    url.pop_back();
  }

  std::string url;
};

}  // namespace coppice::cli
