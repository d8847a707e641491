// round, trunc, floor and ceil. An exact number gives a DECIMAL, so that dividing the result keeps its fraction.
#include <algorithm>
#include <cmath>

#include "expression/functions/families.h"
#include "expression/functions/row_by_row.h"
#include "expression/rewrite/simplify.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"
#include "expression/tree/numbers.h"

namespace coppice::expression {
namespace {

/// More places, before or after the point, than any number has.
constexpr int64_t most_places = 400;

std::optional<Type> bind_rounding(Exprs& arguments, size_t most_arguments) {
  if (arguments.empty() || arguments.size() > most_arguments || !is_passable(*arguments[0], TypeId::Double) ||
      (arguments.size() == 2 && !is_passable(*arguments[1], TypeId::BigInt))) {
    return std::nullopt;
  }
  if (is_adaptable(*arguments[0])) arguments[0] = make_cast(arguments[0], TypeId::Double);
  if (arguments.size() == 2) arguments[1] = passed_as(arguments[1], TypeId::BigInt);
  const Type type = arguments[0]->type;
  if (type.id == TypeId::Double) return type;
  int64_t scale = 0;
  if (arguments.size() == 2) {
    const ExprPtr places = simplify(arguments[1]);
    scale = constant_of(*places) ? places->value.as<int64_t>() : type.scale;
  }
  // Rounding up may add a digit. Zeros are added after the point only while they leave room for every whole digit.
  const int room = std::max<int>(type.scale, max_decimal_digits - whole_digits(type));
  const int roomy_scale = std::max(room, max_narrow_decimal_digits / 2);
  return decimal_type(whole_digits(type) + 1, static_cast<int>(std::clamp<int64_t>(scale, 0, roomy_scale)));
}

Int128 round_exact(Int128 number, int scale, int64_t places, Rounding rounding, Type result) {
  places = std::clamp<int64_t>(places, -most_places, std::min<int>(scale, result.scale));
  if (scale - places > max_decimal_digits) return 0;
  Int128 rounded = divide_rounding(number, power_of_ten(static_cast<int>(scale - places)), rounding);
  const int64_t zeros = result.scale - places;
  if (rounded == 0) return 0;
  if (zeros > max_decimal_digits || __builtin_mul_overflow(rounded, power_of_ten(static_cast<int>(zeros)), &rounded) ||
      !range_of(result).contains(rounded)) {
    throw_out_of_range(result);
  }
  return rounded;
}

/// Rounds the shortest text of `number` rather than its binary value, so that 1.005 goes to 1.01.
double round_double(double number, int64_t places, Rounding rounding) {
  if (rounding == Rounding::Down) return std::floor(number);
  if (rounding == Rounding::Up) return std::ceil(number);
  if (places == 0) return (rounding == Rounding::HalfAway ? std::round(number) : std::trunc(number)) + 0.0;
  const int64_t digits = std::abs(std::clamp(places, -most_places, most_places));
  const double factor = digits <= max_narrow_decimal_digits
                            ? static_cast<double>(static_cast<int64_t>(power_of_ten(static_cast<int>(digits))))
                            : std::pow(10.0, static_cast<double>(digits));
  const auto unscaled = [&](double units) { return places > 0 ? units / factor : units * factor; };
  const double size = std::abs(number);
  const double scaled = places > 0 ? size * factor : size / factor;
  if (!(scaled < 0x1p52)) return number;
  double units = rounding == Rounding::HalfAway ? std::floor(scaled) : std::round(scaled);
  if (rounding == Rounding::HalfAway && size >= unscaled(units + 0.5)) ++units;
  if (rounding == Rounding::TowardZero && size < unscaled(units)) --units;
  const double result = units == 0 ? 0.0 : std::copysign(unscaled(units), number);
  if (std::isinf(result)) throw_out_of_range(TypeId::Double);
  return result;
}

Vector round_all(const Invocation& call, Rounding rounding) {
  const Vector& input = call.arguments[0];
  const Operand<int64_t> given_places(call.arguments.back());
  const auto places = [&](size_t row) { return call.arguments.size() == 2 ? given_places[row] : 0; };
  if (call.type.id == TypeId::Double) {
    const Operand<double> numbers(input);
    return compute_rows(call, [&](size_t row) { return round_double(numbers[row], places(row), rounding); });
  }
  const bool is_narrow = input.type().physical() == Physical::Int64 && call.type.physical() == Physical::Int64;
  const bool has_one_place = call.arguments.size() == 1 || call.arguments[1].size() == 1;
  if (is_narrow && has_one_place && places(0) == call.type.scale && call.type.scale <= input.type().scale) {
    const auto divisor = static_cast<int64_t>(power_of_ten(input.type().scale - call.type.scale));
    const int64_t* numbers = input.data<int64_t>();
    return compute_rows(call, [=](size_t row) { return divide_rounding(numbers[row], divisor, rounding); });
  }
  const auto rounded = [&](size_t row) {
    const bool is_wide = input.type().physical() == Physical::Int128;
    const Int128 number = is_wide ? Operand<Int128>(input)[row] : Operand<int64_t>(input)[row];
    return round_exact(number, input.type().scale, places(row), rounding, call.type);
  };
  if (call.type.physical() == Physical::Int128) return compute_rows(call, rounded);
  return compute_rows(call, [&](size_t row) { return static_cast<int64_t>(rounded(row)); });
}

bool rounding_can_overflow(const Expr& call) {
  if (call.type.id != TypeId::Double) return call.type.precision == max_decimal_digits;
  if (call.children.size() == 1) return false;
  const Value* places = constant_of(*call.children[1]);
  return places == nullptr || places->as<int64_t>() < -max_decimal_digits;
}

double round_to_even(double number) {
  return std::nearbyint(number);
}

/// As in PostgreSQL, the halves of a double go to the even neighbour, unless decimal places are given.
ExprPtr expand_round_of_double(const Exprs& arguments) {
  const bool is_double =
      arguments.size() == 1 && (arguments[0]->untyped || arguments[0]->type.id_in_postgres() == TypeId::Double);
  return is_double ? make_call("round_even", arguments) : nullptr;
}

template <Rounding rounding, size_t most_arguments>
Function rounding_function(std::string_view name) {
  return {.name = name,
          .kernel = [](const Invocation& call) { return round_all(call, rounding); },
          .can_fail = rounding_can_overflow,
          .bind = [](Exprs& arguments) { return bind_rounding(arguments, most_arguments); }};
}

}  // namespace

Functions rounding_functions() {
  return {{.name = "round", .expand = expand_round_of_double},
          {"round_even", {types::real}, types::real, row_by_row<round_to_even>},
          rounding_function<Rounding::HalfAway, 2>("round"),
          rounding_function<Rounding::TowardZero, 2>("trunc"),
          rounding_function<Rounding::Down, 1>("floor"),
          rounding_function<Rounding::Up, 1>("ceil")};
}

}  // namespace coppice::expression
