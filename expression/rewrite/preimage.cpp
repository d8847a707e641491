// Moves a set across a function that never reverses an order: f(x) >= bound exactly where x >= the least such x.
#include "expression/rewrite/preimage.h"

#include <cmath>
#include <functional>

#include "common/types/calendar.h"
#include "common/types/numeric.h"
#include "common/types/ordering.h"
#include "expression/functions/calls.h"
#include "expression/tree/build.h"
#include "expression/tree/numbers.h"

namespace coppice::expression {
namespace {

/// The least input whose result is at or above a bound, or nothing where every result is below it.
using LeastReaching = std::function<std::optional<Int128>(const Value& bound)>;

ExactRange domain_of(Type type) {
  if (type.id == TypeId::Date) return {first_day, last_day};
  return type.is_timestamp() ? ExactRange{first_timestamp, last_timestamp} : range_of(type);
}

/// No bound of the result lies outside the values of `from`.
ValueSet preimage(const ValueSet& set, Type from, const LeastReaching& least_reaching) {
  const ExactRange domain = domain_of(from);
  std::vector<ValueRange> ranges;
  ranges.reserve(set.ranges().size());
  for (const ValueRange& range : set.ranges()) {
    const std::optional<Int128> low = range.low ? least_reaching(*range.low) : domain.least;
    const std::optional<Int128> high = range.high ? least_reaching(*range.high) : std::nullopt;
    if (!low || *low > domain.greatest || (high && *high <= domain.least)) continue;
    ValueRange& moved = ranges.emplace_back();
    if (*low > domain.least) moved.low = Value::of(from, *low);
    if (high && *high <= domain.greatest) moved.high = Value::of(from, *high);
  }
  return {from, std::move(ranges), set.has_null()};
}

Int128 divide_up(Int128 number, Int128 divisor) {
  return divisor == 1 ? number : number / divisor + (number % divisor > 0);
}

/// The least number of `range` that passes `reaches`, which is false up to some number and true from there on.
template <typename Reaches>
std::optional<Int128> bisect(ExactRange range, Reaches reaches) {
  if (!reaches(range.greatest)) return std::nullopt;
  while (range.least < range.greatest) {
    const Int128 middle = (range.least & range.greatest) + ((range.least ^ range.greatest) >> 1);
    range = reaches(middle) ? ExactRange{range.least, middle} : ExactRange{middle + 1, range.greatest};
  }
  return range.least;
}

std::optional<Int128> least_reaching_double(double bound, Type from) {
  const double scaled = bound * static_cast<double>(power_of_ten(from.scale));
  ExactRange searched = range_of(from);
  if (std::abs(scaled) < 1e15) searched = {static_cast<Int128>(scaled) - 2, static_cast<Int128>(scaled) + 2};
  return bisect(searched, [&](Int128 number) { return three_way(exact_to_double(number, from.scale), bound) >= 0; });
}

/// `bound` is an encoded Numeric, or the successor of one.
std::optional<Int128> least_reaching_numeric(std::string_view bound, Type from) {
  const bool is_successor = bound.ends_with('\0');
  const Numeric number = Numeric::decode(bound.substr(0, bound.size() - is_successor));
  const Numeric least = is_successor ? number.rounded(from.scale, Rounding::Down) + Numeric(1, from.scale) : number;
  const auto unscaled = least.unscaled(from.scale, Rounding::Up);
  return unscaled || least.sign() > 0 ? unscaled : range_of(from).least;
}

/// For a function from the dates or timestamps `input` to whole numbers, given as a function of timestamps.
ExprPtr set_on_time(const ExprPtr& input, const ValueSet& set, const std::function<int64_t(int64_t)>& function) {
  const int64_t step = input->type.id == TypeId::Date ? microseconds_per_day : 1;
  return make_in_set(input, preimage(set, input->type, [&](const Value& bound) {
                       return bisect(domain_of(input->type), [&](Int128 time) {
                         return function(static_cast<int64_t>(time) * step) >= bound.as<int64_t>();
                       });
                     }));
}

}  // namespace

std::optional<ValueSet> preimage_of_widening(const ValueSet& set, Type from) {
  const Type to = set.type();
  if (is_exact(from) && to.id == TypeId::Double) {
    return preimage(set, from, [&](const Value& bound) { return least_reaching_double(bound.as<double>(), from); });
  }
  if (is_exact(from) && to.id == TypeId::Numeric) {
    return preimage(set, from,
                    [&](const Value& bound) { return least_reaching_numeric(bound.as<std::string_view>(), from); });
  }
  if (from.is_timestamp() && to.is_timestamp())
    return preimage(set, from, [](const Value& bound) { return bound.as<Int128>(); });
  const bool widens_date = from.id == TypeId::Date && to.is_timestamp();
  const bool widens_number = is_exact(from) && is_exact(to) && to.scale >= from.scale &&
                             (whole_digits(to) >= whole_digits(from) || to.precision == max_decimal_digits);
  if (!widens_date && !widens_number) return std::nullopt;
  const Int128 factor = widens_date ? microseconds_per_day : power_of_ten(to.scale - from.scale);
  return preimage(set, from, [&](const Value& bound) { return divide_up(bound.as<Int128>(), factor); });
}

std::optional<ValueSet> local_times_of(const ValueSet& set, TimeZone zone) {
  bool is_exact_image = true;
  ValueSet local = preimage(set, TypeId::Timestamp, [&](const Value& bound) {
    const int64_t instant = std::clamp(bound.as<int64_t>(), first_timestamp, last_timestamp + 1);
    // No change has moved a clock by more than a day.
    for (const int64_t days : {-2, -1, 1, 2})
      is_exact_image &= zone.offset_at(instant + days * microseconds_per_day) == zone.offset_at(instant);
    return zone.to_local(instant);
  });
  return is_exact_image ? std::optional(std::move(local)) : std::nullopt;
}

ExprPtr set_on_input(const Expr& in_set) {
  if (in_set.kind != ExprKind::InSet) return nullptr;
  const Expr& tested = *in_set.children[0];
  if (tested.kind == ExprKind::Cast && tested.type.id == TypeId::Date && tested.children[0]->type.is_timestamp()) {
    return set_on_time(tested.children[0], *in_set.set, day_of_timestamp);
  }
  if (const auto call = as_date_trunc(tested)) {
    return set_on_time(call->input, *in_set.set, [&](int64_t time) { return truncate_timestamp(time, call->unit); });
  }
  const auto part = as_date_part(tested);
  if (!part || part->unit != TimeUnit::Year || !is_exact(tested.type)) return nullptr;
  return set_on_time(part->input, *in_set.set,
                     [](int64_t time) { return civil_from_days(day_of_timestamp(time)).year; });
}

}  // namespace coppice::expression
