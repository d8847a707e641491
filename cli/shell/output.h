#pragma once

#include <cstdio>
#include <string>
#include <string_view>

#include "cli/terminal.h"

namespace coppice::cli {

/// Thrown when the reader of a result has closed the pipe or quit the pager.
struct OutputClosed {};

/// The destination of one result. With `may_page`, text that does not fit on the terminal goes through $PAGER.
class Output {
 public:
  Output(int descriptor, bool may_page);
  Output(const Output&) = delete;

  /// Waits for the pager to exit.
  ~Output();

  const Screen& screen() const { return screen_; }

  void write(std::string_view text);

  /// Writes any text that was buffered to decide whether a pager is needed.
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
