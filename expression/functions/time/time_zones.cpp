// The functions of TIMESTAMPTZ. Each one that depends on a zone takes it as an argument, and the macros here pass the
// session's zone to it. Any other function of a timestamp gets the local time through an implicit cast.
#include <algorithm>

#include "common/text/names.h"
#include "expression/functions/families.h"
#include "expression/functions/row_by_row.h"
#include "expression/functions/time/times.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"
#include "expression/tree/node.h"
#include "expression/tree/session_zone.h"
#include "expression/tree/time_unit.h"

namespace coppice::expression {
namespace {

bool is_instant(const ExprPtr& expr) {
  return expr->type.id == TypeId::TimestampTz;
}

/// The clock reading in UTC, whatever the session's zone is.
ExprPtr utc_clock(const ExprPtr& time) {
  return make_node(ExprKind::Cast, TypeId::Timestamp, {make_cast(time, TypeId::TimestampTz)});
}

ExprPtr instant_of_utc_clock(ExprPtr timestamp) {
  return make_node(ExprKind::Cast, TypeId::TimestampTz, {std::move(timestamp)});
}

/// AT TIME ZONE turns a TIMESTAMP into an instant, and anything else into a local time.
std::optional<Type> bind_at_time_zone(Exprs& arguments) {
  if (arguments.size() != 2 || !is_passable(*arguments[1], TypeId::TimestampTz)) return std::nullopt;
  if (arguments[0]->type.id != TypeId::Interval) {
    if (!is_passable(*arguments[0], TypeId::Varchar)) return std::nullopt;
    arguments[0] = make_cast(arguments[0], TypeId::Varchar);
  }
  if (arguments[1]->type.id_in_postgres() == TypeId::Timestamp) return TypeId::TimestampTz;
  arguments[1] = make_cast(arguments[1], TypeId::TimestampTz);
  return TypeId::Timestamp;
}

Vector at_time_zone(const Invocation& call) {
  const Operand<int64_t> times(call.arguments[1]);
  ZoneArgument<0> named(call);
  const auto zone_at = [&](size_t row) -> TimeZone {
    if (call.arguments[0].type().id != TypeId::Interval) return named.at(row);
    return TimeZone::east_of_utc(static_cast<int64_t>(Operand<Int128>(call.arguments[0])[row] >> 64));
  };
  return compute_rows(call, [&](size_t row) {
    return checked_timestamp(call.type.id == TypeId::Timestamp ? zone_at(row).to_local(times[row])
                                                               : zone_at(row).to_instant(times[row]));
  });
}

std::shared_ptr<const void> prepare_zone_name(const Expr& call) {
  return call.children[0]->type.id == TypeId::Interval ? nullptr : ZoneArgument<0>::prepare(call);
}

/// Months and days move the local calendar, so a day may have 23 or 25 hours. The rest is elapsed time.
int64_t added_in_zone(int64_t instant, Interval span, int sign, TimeZone zone) {
  if (span.months != 0) instant = zone.to_instant(add_months(zone.to_local(instant), sign * int64_t{span.months}));
  if (span.days != 0)
    instant =
        zone.to_instant(checked_timestamp(zone.to_local(instant) + sign * Int128{span.days} * microseconds_per_day));
  return checked_timestamp(instant + sign * Int128{span.microseconds});
}

template <int sign>
Vector add_in_zone(const Invocation& call) {
  const Operand<int64_t> instants(call.arguments[0]);
  const Operand<Int128> spans(call.arguments[1]);
  ZoneArgument<2> zones(call);
  return compute_rows(
      call, [&](size_t row) { return added_in_zone(instants[row], unpack_interval(spans[row]), sign, zones.at(row)); });
}

/// The executor adds intervals after binding is over, for a RANGE frame or a series. The type then carries the zone.
ExprPtr zone_for_sum(const ExprPtr& instant) {
  return instant->type.zone == 0 ? make_session_zone()
                                 : make_constant(Value::text(TimeZone(instant->type.zone).name()));
}

ExprPtr expand_instant_sum(const Exprs& operands) {
  if (operands.size() != 2 || std::ranges::none_of(operands, is_instant)) return nullptr;
  const size_t instant = is_instant(operands[0]) ? 0 : 1;
  if (!is_passable(*operands[1 - instant], TypeId::Interval)) return nullptr;
  return make_call("date_add", {operands[instant], operands[1 - instant], zone_for_sum(operands[instant])});
}

ExprPtr expand_instant_difference(const Exprs& operands) {
  if (operands.size() != 2 || std::ranges::none_of(operands, is_instant)) return nullptr;
  if (operands[1]->type.id == TypeId::Interval)
    return make_call("date_subtract", {operands[0], operands[1], zone_for_sum(operands[0])});
  if (!is_passable(*operands[0], TypeId::TimestampTz) || !is_passable(*operands[1], TypeId::TimestampTz))
    return nullptr;
  return make_call("-", {utc_clock(operands[0]), utc_clock(operands[1])});
}

/// An hour keeps the instant's offset, so the two hours that a clock repeats stay apart.
Vector truncate_in_zone(const Invocation& call) {
  const Operand<std::string_view> names(call.arguments[0]);
  const Operand<int64_t> instants(call.arguments[1]);
  ZoneArgument<2> zones(call);
  std::optional<TimeUnit> unit;
  return compute_rows(call, [&](size_t row) {
    if (!unit || call.arguments[0].size() > 1) unit = time_unit_named(names[row]);
    if (!unit || unit > TimeUnit::Millennium)
      throw Error(sqlstate::invalid_parameter_value, "\"{}\" is not a length of time", names[row]);
    const TimeZone zone = zones.at(row);
    const int64_t offset = zone.offset_at(instants[row]);
    const int64_t start = truncate_timestamp(instants[row] + offset, *unit);
    return checked_timestamp(unit < TimeUnit::Day ? start - offset : zone.to_instant(start));
  });
}

ExprPtr expand_local_truncation(const Exprs& arguments) {
  if (arguments.size() != 2 || !is_instant(arguments[1]) || SessionZone::current().is_utc()) return nullptr;
  return make_call("date_trunc", {arguments[0], arguments[1], make_session_zone()});
}

ExprPtr expand_local_part(const Exprs& arguments) {
  if (arguments.size() != 2 || arguments[1]->type.id_in_postgres() != TypeId::TimestampTz ||
      !is_passable(*arguments[0], TypeId::Varchar))
    return nullptr;
  const Value* constant = constant_of(*arguments[0]);
  const std::string unit = constant ? lower_case(constant->as<std::string_view>()) : "";
  const ExprPtr local = make_cast(arguments[1], TypeId::Timestamp);
  const ExprPtr utc = utc_clock(arguments[1]);
  if (unit == "timezone" || unit == "timezone_hour" || unit == "timezone_minute") {
    return make_call("date_part", {make_untyped_text(unit == "timezone" ? "epoch" : unit.substr(unit.find('_') + 1)),
                                   make_call("-", {local, utc})});
  }
  if (SessionZone::current().is_utc()) return nullptr;
  if (constant) return make_call("date_part", {arguments[0], unit == "epoch" ? utc : local});
  const ExprPtr is_epoch =
      make_compare(Comparison::Equal, make_call("lower", {arguments[0]}), make_untyped_text("epoch"));
  return make_call("date_part", {arguments[0], make_case({is_epoch, utc}, local)});
}

/// Bins are elapsed time from the origin, in any zone.
ExprPtr expand_instant_bins(const Exprs& arguments) {
  if (arguments.size() < 2 || std::none_of(arguments.begin() + 1, arguments.end(), is_instant)) return nullptr;
  Exprs in_utc = arguments;
  std::transform(in_utc.begin() + 1, in_utc.end(), in_utc.begin() + 1, utc_clock);
  return instant_of_utc_clock(make_call("date_bin", std::move(in_utc)));
}

ExprPtr expand_instant_format(const Exprs& arguments) {
  if (arguments.size() != 2 || !is_instant(arguments[0])) return nullptr;
  return make_call("to_char", {arguments[0], arguments[1], make_session_zone()});
}

ExprPtr expand_make_instant(const Exprs& arguments) {
  constexpr size_t fields = 6;
  if (arguments.size() != fields && arguments.size() != fields + 1) return nullptr;
  const ExprPtr local = make_call("make_timestamp", {arguments.begin(), arguments.begin() + fields});
  return make_call("timezone", {arguments.size() == fields ? make_session_zone() : arguments.back(), local});
}

Function with_zone_last(std::string_view name, Type first, Type second, Vector (*kernel)(const Invocation&)) {
  return {.name = name,
          .parameters = {first, second, types::varchar},
          .result = types::timestamptz,
          .kernel = kernel,
          .can_fail = on_some_input,
          .prepare = ZoneArgument<2>::prepare};
}

}  // namespace

Functions time_zone_functions() {
  using namespace types;
  return {
      {.name = "timezone",
       .kernel = at_time_zone,
       .can_fail = on_some_input,
       .bind = bind_at_time_zone,
       .prepare = prepare_zone_name},
      with_zone_last("date_add", timestamptz, interval, add_in_zone<1>),
      with_zone_last("date_subtract", timestamptz, interval, add_in_zone<-1>),
      with_zone_last("date_trunc", varchar, timestamptz, truncate_in_zone),

      {.name = "+", .expand = expand_instant_sum},
      {.name = "-", .expand = expand_instant_difference},
      {.name = "date_trunc", .expand = expand_local_truncation},
      {.name = "date_part", .expand = expand_local_part},
      {.name = "date_bin", .expand = expand_instant_bins},
      {.name = "to_char", .expand = expand_instant_format},
      {.name = "make_timestamptz", .expand = expand_make_instant},
  };
}

}  // namespace coppice::expression
