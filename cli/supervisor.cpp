#include "cli/supervisor.h"

#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <utility>

#include "cli/terminal.h"

namespace coppice::cli {
namespace {

constexpr auto tick = std::chrono::milliseconds(50);
constexpr int ticks_before_drawing = 10;
constexpr int ticks_between_drawings = 5;

std::atomic<bool> catches_interrupts{false};
std::atomic<bool> interrupted{false};

}  // namespace

void catch_interrupts() {
  struct sigaction action{};
  action.sa_handler = [](int /*signal*/) { interrupted = true; };
  sigaction(SIGINT, &action, nullptr);
  catches_interrupts = true;
}

Supervisor::Supervisor(std::function<void()> cancel, std::function<std::string()> describe)
    : cancel_(std::move(cancel)), describe_(std::move(describe)), may_draw_(isatty(STDERR_FILENO) != 0) {
  interrupted = false;
  if (may_draw_ || catches_interrupts) thread_ = std::jthread([this](const std::stop_token& stop) { watch(stop); });
}

Supervisor::~Supervisor() {
  hide();
}

void Supervisor::hide() {
  const std::lock_guard lock(mutex_);
  may_draw_ = false;
  if (std::exchange(has_drawn_, false)) std::fputs("\r\x1b[K", stderr);
}

void Supervisor::watch(const std::stop_token& stop) {
  const auto started = std::chrono::steady_clock::now();
  for (int ticks = 1;; ++ticks) {
    std::unique_lock lock(mutex_);
    if (stopped_.wait_for(lock, stop, tick, [&] { return stop.stop_requested(); })) return;
    const bool draws = may_draw_ && ticks >= ticks_before_drawing && ticks % ticks_between_drawings == 0;
    lock.unlock();
    if (interrupted.exchange(false)) cancel_();
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - started;
    if (draws) draw(fmt::format("{}, {:.1f} s", describe_(), elapsed.count()));
  }
}

void Supervisor::draw(const std::string& text) {
  const Screen screen = Screen::of(STDERR_FILENO);
  const std::lock_guard lock(mutex_);
  if (!may_draw_) return;
  has_drawn_ = true;
  std::fputs(fmt::format("\r{}\x1b[K", shortened(text, screen.columns - 1)).c_str(), stderr);
}

}  // namespace coppice::cli
