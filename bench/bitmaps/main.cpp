#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <string_view>

#include "bench/bitmaps/experiments.h"
#include "index/bitmap/codecs/partition.h"

namespace coppice::bench {

std::vector<uint32_t> draw_column(const std::vector<double>& weights, Generator& generator) {
  std::discrete_distribution<uint32_t> draw(weights.begin(), weights.end());
  std::vector<uint32_t> column(rows);
  for (uint32_t& value : column) value = draw(generator);
  return column;
}

std::vector<double> zipf_weights(uint32_t values, double skew) {
  std::vector<double> weights(values);
  for (uint32_t rank = 0; rank < values; ++rank) weights[rank] = std::pow(rank + 1, -skew);
  return weights;
}

std::vector<index::Bitmap> bitmaps_of(const std::vector<uint32_t>& column, uint32_t values) {
  std::vector<index::Bitmap> bitmaps;
  index::partition_rows(column, values, [&](const index::Bitmap& bitmap) { bitmaps.push_back(bitmap); });
  return bitmaps;
}

double fastest_run(const std::function<void()>& work) {
  double fastest = INFINITY;
  for (int run = 0; run < 3; ++run) {
    const auto start = std::chrono::steady_clock::now();
    work();
    const std::chrono::duration<double, std::micro> time = std::chrono::steady_clock::now() - start;
    fastest = std::min(fastest, time.count());
  }
  return fastest;
}

}  // namespace coppice::bench

int main(int count, char** arguments) {
  using namespace coppice::bench;
  using Experiment = std::pair<std::string_view, void (*)()>;
  constexpr std::array experiments{Experiment{"cuts", compare_cuts},
                                   Experiment{"memory", compare_limited_cuts},
                                   Experiment{"bins", compare_bins},
                                   Experiment{"slices", compare_bases},
                                   Experiment{"translation", compare_translations},
                                   Experiment{"orders", compare_orders},
                                   Experiment{"codecs", compare_codecs}};
  const std::vector<std::string_view> asked(arguments + 1, arguments + count);
  for (const std::string_view name : asked) {
    if (std::ranges::find(experiments, name, &Experiment::first) != experiments.end()) continue;
    std::fprintf(stderr, "no experiment \"%.*s\"\n", static_cast<int>(name.size()), name.data());
    return 2;
  }
  for (const auto& [name, run] : experiments) {
    if (!asked.empty() && std::ranges::find(asked, name) == asked.end()) continue;
    run();
    std::puts("");
  }
}
