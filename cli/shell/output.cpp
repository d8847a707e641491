#include "cli/shell/output.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace coppice::cli {

Output::Output(int descriptor, bool may_page)
    : descriptor_(descriptor), screen_(Screen::of(descriptor)), is_holding_(may_page && screen_.is_terminal()) {}

Output::~Output() {
  if (pager_ != nullptr) pclose(pager_);
}

void Output::write(std::string_view text) {
  if (!is_holding_) {
    if (!write_fully(pager_ == nullptr ? descriptor_ : fileno(pager_), text)) throw OutputClosed();
    return;
  }
  held_ += text;
  // The footer and the next prompt take two lines.
  if (static_cast<size_t>(std::ranges::count(held_, '\n')) + 2 <= screen_.lines) return;
  start_pager();
  finish();
}

void Output::finish() {
  if (std::exchange(is_holding_, false)) write(std::exchange(held_, {}));
}

void Output::start_pager() {
  const char* chosen = std::getenv("PAGER");
  if (chosen != nullptr && *chosen == '\0') return;
  // The command comes only from the user's environment. No data is ever part of it.
  const std::string command = std::string("export LESS=\"${LESS-FRSX}\"; ") +
                              (chosen != nullptr ? chosen : "$(command -v less || command -v more || echo cat)");
  pager_ = popen(command.c_str(), "we");
}

}  // namespace coppice::cli
