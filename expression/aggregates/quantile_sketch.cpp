// approx_percentile, and its state: a histogram with logarithmic buckets. Counts do not depend on the order of the
// rows, so every access path gives the same estimate, and a cube can remove rows from it.
#include <algorithm>
#include <bit>
#include <cmath>

#include "common/types/bytes.h"
#include "common/types/ordering.h"
#include "expression/aggregates/fold.h"
#include "expression/functions/row_by_row.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"

namespace coppice::expression {
namespace {

/// A value is rounded to 8 significant bits, which is within 0.4% of it.
constexpr int dropped_bits = 45;

/// The number of values in each bucket that has any, ordered by bucket. A bucket is the top bits of an ordinal.
using BucketCounts = TrackedVector<std::pair<int32_t, int64_t>>;

int32_t bucket_of(double value) {
  const int64_t ordinal = ordinal_of(value);
  const int64_t magnitude = std::abs(ordinal);
  // The greatest doubles are not rounded up, since they would become infinite.
  const int64_t half = std::abs(value) < 0x1p1023 ? int64_t{1} << (dropped_bits - 1) : 0;
  return static_cast<int32_t>((magnitude + half) >> dropped_bits) * (ordinal < 0 ? -1 : 1);
}

void add_to_bucket(BucketCounts& counts, int32_t bucket, int64_t count) {
  const auto found = std::ranges::lower_bound(counts, bucket, {}, &BucketCounts::value_type::first);
  (found != counts.end() && found->first == bucket ? found : counts.insert(found, {bucket, 0}))->second += count;
}

void add_serialized_buckets(BucketCounts& counts, std::string_view bytes) {
  for (ByteReader in(bytes); in.remaining() > 0;) {
    const auto bucket = in.fixed<int32_t>();
    add_to_bucket(counts, bucket, static_cast<int64_t>(in.count()));
  }
}

struct QuantileSketch {
  using Input = double;
  using State = BucketCounts;

  static void add(State& state, double value) { add_to_bucket(state, bucket_of(value), 1); }
  static void add_stored(State& state, std::span<const Vector> states, size_t row) {
    add_serialized_buckets(state, states[0].data<std::string_view>()[row]);
  }
  static void merge(State& state, const State& other) {
    for (const auto& [bucket, count] : other) add_to_bucket(state, bucket, count);
  }
  void finish(const State& state, VectorBuilder& out) const {
    ByteWriter bytes;
    for (const auto& [bucket, count] : state) {
      if (count == 0) continue;
      bytes.fixed(bucket);
      bytes.count(static_cast<uint64_t>(negates ? -count : count));
    }
    out.append<std::string_view>(bytes.bytes());
  }

  bool negates;
};

/// As percentile_disc of the rounded values.
std::optional<double> quantile_of_sketch(std::string_view sketch, double fraction) {
  if (!(fraction >= 0 && fraction <= 1))
    throw Error(sqlstate::numeric_out_of_range, "the percentile {} is not between 0 and 1", fraction);
  BucketCounts counts;
  add_serialized_buckets(counts, sketch);
  int64_t total = 0;
  for (const auto& [bucket, count] : counts) total += count;
  auto rank = static_cast<int64_t>(std::ceil(fraction * static_cast<double>(total)));
  for (const auto& [bucket, count] : counts) {
    rank -= count;
    if (rank <= 0) return double_of_ordinal(int64_t{bucket} << dropped_bits);
  }
  return std::nullopt;
}

ExprPtr expand_approximate_percentile(const Exprs& arguments, const AggregateColumn& column_for) {
  static const Function quantile{
      .name = "quantile_of_sketch", .kernel = row_by_row<quantile_of_sketch>, .can_fail = on_some_input};
  if (arguments.size() != 2 || !is_passable(*arguments[0], TypeId::Double) ||
      !is_passable(*arguments[1], TypeId::Double))
    return nullptr;
  return std::make_shared<const Expr>(
      Expr{.kind = ExprKind::Call,
           .type = TypeId::Double,
           .function = &quantile,
           .children = {column_for("quantile_sketch", {arguments[0]}), make_cast(arguments[1], TypeId::Double)}});
}

}  // namespace

AggregateFunctions quantile_sketch_aggregates() {
  return {{.name = "approx_percentile", .expand = expand_approximate_percentile, .alias = "approx_quantile"},
          {.name = "quantile_sketch",
           .bind =
               [](Exprs& arguments) {
                 return convert_arguments(arguments, {TypeId::Double}) ? std::optional<Type>(TypeId::Bytea)
                                                                       : std::nullopt;
               },
           .make =
               [](const AggregateCall& call, const QueryContext& /*context*/) {
                 return make_fold(call, QuantileSketch{call.mode == AggregateMode::RemovedRows});
               },
           .states = [](const Exprs& arguments) { return std::vector{make_aggregate("quantile_sketch", arguments)}; },
           .as_state = {{.subtracts = true, .stored_bytes = 500}},
           .has_small_state = false}};
}

}  // namespace coppice::expression
