#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <thread>

namespace coppice::cli {

/// Stops Ctrl-C from ending the process. It then interrupts a read from the terminal, and any Supervisor cancels its
/// work.
void catch_interrupts();

/// Watches one piece of work from its own thread until it is destroyed, and calls `cancel` at each Ctrl-C. If stderr is
/// a terminal and the work takes over half a second, it shows the text from `describe` as a status line.
class Supervisor {
 public:
  Supervisor(std::function<void()> cancel, std::function<std::string()> describe);
  ~Supervisor();

  /// Erases the status line permanently. Call it before writing any output.
  void hide();

 private:
  void watch(const std::stop_token& stop);
  void draw(const std::string& text);

  std::function<void()> cancel_;
  std::function<std::string()> describe_;
  std::mutex mutex_;  // guards the two flags and the terminal's last line
  std::condition_variable_any stopped_;
  bool may_draw_;
  bool has_drawn_ = false;
  std::jthread thread_;
};

}  // namespace coppice::cli
