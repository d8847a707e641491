#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <thread>

namespace coppice::cli {

/// From now on Ctrl-C no longer ends the process. It interrupts a read from the terminal, and a Supervisor acts on it.
void catch_interrupts();

/// Watches one piece of work from a thread of its own for as long as it lives. It calls `cancel` at each Ctrl-C. Once
/// the work has taken half a second, it keeps the text of `describe` on the last line of a terminal's stderr.
class Supervisor {
 public:
  Supervisor(std::function<void()> cancel, std::function<std::string()> describe);
  ~Supervisor();

  /// Erases the line for good. Call it before any output.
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
