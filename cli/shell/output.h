#pragma once

#include <cstdio>
#include <string>
#include <string_view>

#include "cli/terminal.h"

namespace coppice::cli {

/// Thrown where the reader of a result has left, by closing the pipe or the pager.
struct ReaderLeft {};

/// Where one result goes. With `may_page`, text that overfills a terminal goes through $PAGER.
class Output {
 public:
  Output(int descriptor, bool may_page);
  Output(const Output&) = delete;

  /// Waits for the pager.
  ~Output();

  const Screen& screen() const { return screen_; }

  void write(std::string_view text);

  /// Writes what was held back to see whether it fits.
  void finish();

 private:
  void start_pager();

  int descriptor_;
  Screen screen_;
  bool is_holding_;
  std::string held_;
  FILE* pager_ = nullptr;
};

}  // namespace coppice::cli
