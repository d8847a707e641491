// The operators and functions of TIME.
#include "expression/functions/families.h"
#include "expression/functions/row_by_row.h"
#include "expression/functions/time/times.h"
#include "expression/tree/build.h"

namespace coppice::expression {
namespace {

/// The days and months of the interval are ignored, and the result wraps around at midnight.
template <int sign>
int64_t move_time(int64_t time, Int128 span) {
  return floor_remainder(time + sign * (unpack_interval(span).microseconds % microseconds_per_day),
                         microseconds_per_day);
}

int64_t move_time_by(Int128 span, int64_t time) {
  return move_time<1>(time, span);
}

Int128 time_difference(int64_t end, int64_t start) {
  return pack_interval({0, 0, end - start});
}

int64_t at_time(int64_t day, int64_t time) {
  return checked_timestamp(Int128{day} * microseconds_per_day + time);
}

int64_t on_day(int64_t time, int64_t day) {
  return at_time(day, time);
}

/// A TIME has the fields of the interval since midnight.
ExprPtr with_time_as_interval(std::string_view function, Exprs arguments, size_t position) {
  if (arguments.size() != 2 || arguments[position]->type.id != TypeId::Time) return nullptr;
  arguments[position] = make_cast(arguments[position], TypeId::Interval);
  return make_call(function, std::move(arguments));
}

}  // namespace

Functions time_of_day_functions() {
  using namespace types;
  return {
      {"+", {time_of_day, interval}, time_of_day, row_by_row<move_time<1>>},
      {"+", {interval, time_of_day}, time_of_day, row_by_row<move_time_by>},
      {"+", {date, time_of_day}, timestamp, row_by_row<at_time>, on_some_input},
      {"+", {time_of_day, date}, timestamp, row_by_row<on_day>, on_some_input},
      {"-", {time_of_day, time_of_day}, interval, row_by_row<time_difference>},
      {"-", {time_of_day, interval}, time_of_day, row_by_row<move_time<-1>>},
      {.name = "date_part",
       .expand = [](const Exprs& arguments) { return with_time_as_interval("date_part", arguments, 1); }},
      {.name = "date_trunc",
       .expand = [](const Exprs& arguments) { return with_time_as_interval("date_trunc", arguments, 1); }},
      {.name = "to_char",
       .expand = [](const Exprs& arguments) { return with_time_as_interval("to_char", arguments, 0); }},
  };
}

}  // namespace coppice::expression
