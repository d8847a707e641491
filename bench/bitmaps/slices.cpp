// Wu, figures 6 and 7: the break-even base for 1,024 values.
#include <fmt/core.h>

#include <string>

#include "bench/bitmaps/experiments.h"
#include "index/bitmap/kinds/sliced/base.h"

namespace coppice::bench {

void compare_bases() {
  using namespace index;
  fmt::print(
      "The break-even base for 1,024 values, range-encoded\n\n"
      "| continuous selections | limit | base | bitmaps stored | bitmaps read |\n|---|---|---|---|---|\n");
  for (const auto& [continuous, limit] : {std::pair{0.5, 1024}, {0.75, 1024}, {0.75, 50}, {0.95, 50}, {1.0, 50}}) {
    const Base base = *break_even_base(1024, Encoding::Range, {continuous}, limit);
    std::string text;
    for (const uint32_t component : base) text = fmt::format("{}{}{}", component, text.empty() ? "" : ",", text);
    fmt::print("| {:.0f}% | {} | {} | {} | {:.2f} |\n", continuous * 100, limit, text, space_of(base, Encoding::Range),
               expected_time(base, Encoding::Range, {continuous}));
  }
}

}  // namespace coppice::bench
