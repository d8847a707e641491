// Slechta et al., figures 4 to 7, and a comparison of the codecs with CRoaring.
#include <fmt/core.h>
#include <roaring/roaring.h>

#include <algorithm>
#include <array>
#include <memory>

#include "bench/bitmaps/experiments.h"
#include "common/runtime/error.h"
#include "index/bitmap/codecs/union.h"

namespace coppice::bench {
namespace {

using namespace index;

constexpr uint32_t paper_values = 80;

// Every fourth bitmap of several columns, with the three segment lengths in turn, as in the paper.
std::vector<Bitmap> mixed_bitmaps(double skew, int columns, Generator& generator) {
  constexpr std::array codecs{Codec::Val15, Codec::Val30, Codec::Val60};
  std::vector<Bitmap> picked;
  for (int column = 0; column < columns; ++column) {
    const auto all = bitmaps_of(draw_column(zipf_weights(paper_values, skew), generator), paper_values);
    for (size_t i = 3; i < all.size(); i += 4) picked.push_back(convert(all[i], codecs[picked.size() % 3]));
  }
  std::ranges::shuffle(picked, generator);
  return picked;
}

const char* name_of_skew(double skew) {
  return skew == 0 ? "uniform" : "Zipf 2";
}

using Roaring = std::shared_ptr<roaring_bitmap_t>;

Roaring own(roaring_bitmap_t* bitmap) {
  return {bitmap, roaring_bitmap_free};
}

/// The bitmaps of one column's first values, in both libraries.
struct Operands {
  Operands(const std::vector<uint32_t>& column, uint32_t values) {
    for (const Bitmap& bitmap : bitmaps_of(column, values)) {
      ours.push_back(compress(bitmap));
      const TrackedVector<uint32_t> positions = bitmap.to_positions();
      theirs.push_back(own(roaring_bitmap_of_ptr(positions.size(), positions.data())));
      roaring_bitmap_run_optimize(theirs.back().get());
    }
  }

  std::vector<Bitmap> ours;
  std::vector<Roaring> theirs;
};

// Times both libraries. Both count the result's bits, so that the results can be compared.
std::string time_both(const std::function<uint64_t()>& ours, const std::function<Roaring()>& theirs) {
  const auto their_count = [&] { return roaring_bitmap_get_cardinality(theirs().get()); };
  if (ours() != their_count()) throw Bug("a result differs from CRoaring's");
  return fmt::format("{:.1f} / {:.1f}", fastest_run(ours), fastest_run(their_count));
}

void compare_with_roaring(std::string_view name, uint32_t values, uint32_t run, Generator& generator) {
  const auto draw = [&] {
    std::vector<uint32_t> column = draw_column(zipf_weights(values, 0), generator);
    for (uint32_t row = 0; row < rows; ++row) column[row] = column[row / run * run];
    return Operands(column, std::min(values, 16U));
  };
  const Operands left = draw();
  const Operands right = draw();
  const size_t united = left.ours.size() / 2;
  Bitset accumulator(rows);
  Bitset operand(rows);
  // Evaluates as a query does: in compressed form if the strategy says so, and otherwise in reused accumulators.
  const auto evaluate = [&](Operation operation, std::span<const Bitmap> operands) -> uint64_t {
    std::vector<BitmapInfo> infos;
    for (const Bitmap& bitmap : operands) infos.push_back(bitmap.info());
    if (const UnionStrategy strategy = choose_union_strategy(infos, rows); strategy.method != Method::InPlace)
      return (operation == Operation::Or ? unite(operands, strategy) : combine(operation, operands[0], operands[1]))
          .info()
          .ones;
    assign_to(accumulator, operands[0]);
    for (const Bitmap& bitmap : operands.subspan(1)) {
      if (operation == Operation::Or || bitmap.codec() == Codec::Plain) {
        combine_into(accumulator, operation, bitmap);
      } else {
        assign_to(operand, bitmap);
        combine_into(accumulator, operation, operand);
      }
    }
    return accumulator.count();
  };
  std::vector<const roaring_bitmap_t*> their_operands(united);
  for (size_t i = 0; i < united; ++i) their_operands[i] = left.theirs[i].get();
  const std::array pair{left.ours[0], right.ours[0]};
  fmt::print("| {} | {} | {} / {} | {} | {} |\n", name, name_of(left.ours[0].codec()), left.ours[0].bytes(),
             roaring_bitmap_portable_size_in_bytes(left.theirs[0].get()),
             time_both([&] { return evaluate(Operation::And, pair); },
                       [&] { return own(roaring_bitmap_and(left.theirs[0].get(), right.theirs[0].get())); }),
             time_both([&] { return evaluate(Operation::Or, std::span(left.ours).first(united)); },
                       [&] { return own(roaring_bitmap_or_many(united, their_operands.data())); }));
}

}  // namespace

void compare_translations() {
  Generator generator(5);
  fmt::print(
      "Time above the better translation of each pair, over 150 pairs\n\n"
      "| data | operation | all up | all down | dynamic |\n|---|---|---|---|---|\n");
  for (const double skew : {2.0, 0.0}) {
    const std::vector<Bitmap> bitmaps = mixed_bitmaps(skew, 3, generator);
    for (const Operation operation : {Operation::And, Operation::Or}) {
      double up = 0;
      double down = 0;
      double dynamic = 0;
      double best = 0;
      for (int pairs = 0; pairs < 150;) {
        const Bitmap& shorter = bitmaps[generator() % bitmaps.size()];
        const Bitmap& longer = bitmaps[generator() % bitmaps.size()];
        if (shorter.codec() >= longer.codec()) continue;
        ++pairs;
        const double time_up = fastest_run([&] { combine(operation, shorter, longer, Translation::Up); });
        const double time_down = fastest_run([&] { combine(operation, shorter, longer, Translation::Down); });
        up += time_up;
        down += time_down;
        dynamic += choose_translation(shorter.info(), longer.info()) == Translation::Up ? time_up : time_down;
        best += std::min(time_up, time_down);
      }
      fmt::print("| {} | {} | {:.1f}% | {:.1f}% | {:.1f}% |\n", name_of_skew(skew),
                 operation == Operation::And ? "AND" : "OR", 100 * (up / best - 1), 100 * (down / best - 1),
                 100 * (dynamic / best - 1));
    }
  }
}

void compare_orders() {
  Generator generator(6);
  fmt::print(
      "Milliseconds to OR 200 bitmaps, decoding up\n\n"
      "| data | method | random | size | weighted size | longest segment |\n|---|---|---|---|---|---|\n");
  for (const double skew : {2.0, 0.0}) {
    const std::vector<Bitmap> bitmaps = mixed_bitmaps(skew, 10, generator);
    for (const auto& [method, name] : {std::pair{Method::Accumulating, "accumulating"},
                                       {Method::Reentrant, "re-entrant"},
                                       {Method::InPlace, "in place"}}) {
      fmt::print("| {} | {} |", name_of_skew(skew), name);
      for (const Order order : {Order::AsGiven, Order::Size, Order::WeightedSize, Order::LongestSegment}) {
        const UnionStrategy strategy{method, order, Translation::Up};
        fmt::print(" {:.2f} |", fastest_run([&] { unite(bitmaps, strategy); }) / 1000);
      }
      fmt::print("\n");
    }
  }
}

void compare_codecs() {
  Generator generator(7);
  fmt::print(
      "Coppice / CRoaring, on bitmaps of 2^20 rows\n\n"
      "| bits set | codec | bytes | AND of 2, microseconds | OR of 8, microseconds |\n|---|---|---|---|---|\n");
  compare_with_roaring("1 in 16", 16, 1, generator);
  compare_with_roaring("1 in 25", 25, 1, generator);
  compare_with_roaring("1 in 100", 100, 1, generator);
  compare_with_roaring("1 in 1,000", 1000, 1, generator);
  compare_with_roaring("1 in 16,000", 16000, 1, generator);
  compare_with_roaring("1 in 100, runs of 40", 100, 40, generator);
  compare_with_roaring("1 in 16, runs of 2,000", 16, 2000, generator);
}

}  // namespace coppice::bench
