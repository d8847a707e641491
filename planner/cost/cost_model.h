#pragma once

#include <algorithm>
#include <cstddef>

#include "index/bitmap/codecs/costs.h"

namespace coppice::planner::cost {

// The cost model that the planner uses to choose an access path, and the tuner to choose what to build. Every cost is
// in nanoseconds on one core. StarCosts adds up the costs of a scan. The costs of combining stored bitmaps are in
// index/bitmap/codecs/costs.h, since an index also needs them to choose its codecs.

// Reading a star.
inline constexpr double start_of_read = 5000;
inline constexpr double block_visit = 200;          ///< for each column, and once more for the block
inline constexpr double dimension_filter = 10'000;  ///< to evaluate a dimension's conditions
inline constexpr double byte_from_memory = 0.05;    ///< streamed from the cache
inline constexpr double missed_cache_line = 5;      ///< low, since many misses overlap
inline constexpr double listed_row = 0.7;           ///< to read one column at a row that is picked from a list
inline constexpr double key_bit_test = 0.4;
inline constexpr double number_operation = 0.7;
inline constexpr double text_operation = 8;
inline constexpr double hashed_row = 6;  ///< one row into a hash table, for each key or aggregate

// Bitmaps.
inline constexpr double counted_bit = 0.2 / 64;
inline constexpr double planned_group = 1000;  ///< to make the formula of one group that is counted
inline constexpr double candidate_check = 3;   ///< only to rank the indexes on one key; StarCosts has the full cost
inline constexpr double indexed_row = 25;      ///< to build an index

/// Returns the cost, per table row, of selecting the fraction `selectivity` of the rows from `bitmaps` bitmaps of a
/// hypothetical index. It assumes position lists or plain words, whichever is faster.
inline double unbuilt_bitmaps(double selectivity, double bitmaps) {
  namespace operation = index::bitmap_cost;
  return operation::accumulator_pass_word / 64 +
         std::min(selectivity * operation::decode_position, bitmaps * operation::decode_word / 64);
}

// Cubes.

/// Returns the cost of searching `runs` runs with `descents` descents, and of reading `values` levels and states from
/// each of `cells` cells.
inline double cube_search(double cells, size_t values, size_t runs, double descents) {
  constexpr double run = 2000;
  constexpr double descent = 40;
  constexpr double cell = 3;
  constexpr double value = 2;
  return static_cast<double>(runs) * run + descents * descent + cells * (cell + value * static_cast<double>(values));
}

/// Returns the cost of grouping `rows` rows. `values` is the number of keys plus the number of aggregates.
inline double hash_aggregation(double rows, size_t values) {
  return rows * hashed_row * static_cast<double>(values);
}

/// Returns the cost of aggregating rows that a cube has not absorbed yet. They are few, so it uses no statistics.
inline double waiting_rows(double rows) {
  constexpr double row = 4;
  return 2 * start_of_read + row * rows;
}

/// Returns the cost of building a cube with `cells` cells in total from `rows` rows. `values` is the number of levels
/// plus the number of measures.
inline double cube_build(double rows, size_t values, double cells) {
  constexpr double value = 4;
  constexpr double stored_cell = 150;
  return rows * value * static_cast<double>(1 + values) + cells * stored_cell;
}

/// A cube that costs less than this is chosen without costing the other paths, since that would take as long as the
/// query.
inline double cheap_cube_threshold(double table_rows) {
  return 50'000 + 0.01 * table_rows;
}

}  // namespace coppice::planner::cost
