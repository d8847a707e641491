#pragma once

#include <cstdint>
#include <functional>
#include <random>
#include <vector>

#include "index/bitmap/codecs/bitmap.h"

// Each experiment prints a Markdown table. All data is seeded.
namespace coppice::bench {

void compare_cuts();
void compare_limited_cuts();
void compare_bins();
void compare_bases();
void compare_translations();
void compare_orders();
void compare_codecs();

using Generator = std::mt19937_64;

/// The number of rows in one full segment.
inline constexpr uint32_t rows = 1U << 20;

/// Draws a value for each row, with the given weights.
std::vector<uint32_t> draw_column(const std::vector<double>& weights, Generator& generator);

/// Returns the weights of Zipf's distribution. A skew of 0 is uniform.
std::vector<double> zipf_weights(uint32_t values, double skew);

/// Returns one bitmap for each value, in any codec.
std::vector<index::Bitmap> bitmaps_of(const std::vector<uint32_t>& column, uint32_t values);

/// Returns the shortest time of several runs, in microseconds.
double fastest_run(const std::function<void()>& work);

}  // namespace coppice::bench
