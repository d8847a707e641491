#include "expression/aggregates/interval_aggregates.h"

#include "expression/tree/build.h"

namespace coppice::expression {

ExprPtr aggregate_intervals(std::string_view name, const ExprPtr& intervals, const AggregateColumn& column_for) {
  const auto number = [](int32_t value) { return make_constant(Value::of(TypeId::Integer, value)); };
  const auto part = [&](std::string_view unit) { return make_call("date_part", {make_untyped_text(unit), intervals}); };
  const auto joined = [&](std::string_view large, int32_t ratio, std::string_view small) {
    return make_call("+", {make_call("*", {make_cast(part(large), TypeId::BigInt), number(ratio)}),
                           make_cast(part(small), TypeId::BigInt)});
  };
  const auto sum = [&](ExprPtr field) { return column_for("sum", {std::move(field)}); };
  ExprPtr total = make_call("make_interval",
                            {number(0), sum(joined("year", 12, "month")), number(0), sum(part("day")), number(0),
                             sum(joined("hour", 60, "minute")),
                             make_call("/", {make_cast(sum(part("microsecond")), TypeId::Double), number(1'000'000)})});
  // With no interval the total is NULL, so the count of zero is never divided by.
  return name == "sum" ? total : make_call("/", {total, column_for("count", {intervals})});
}

}  // namespace coppice::expression
