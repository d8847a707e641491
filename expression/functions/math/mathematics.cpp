// Roots, powers, logarithms, trigonometry, and the rest of mathematics that is not rounding.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "common/runtime/error.h"
#include "common/types/hash.h"
#include "expression/functions/families.h"
#include "expression/functions/row_by_row.h"
#include "expression/tree/build.h"
#include "expression/tree/numbers.h"

namespace coppice::expression {
namespace {

/// Not inlined into a loop of its own for each function, since the call into libm costs more than the one to it.
Vector map_doubles(const Invocation& call, double (*function)(double)) {
  const double* values = call.arguments[0].data<double>();
  return compute_rows(call, [&](size_t row) {
    const double result = function(values[row]);
    if (std::isinf(result) && !std::isinf(values[row])) throw_out_of_range(TypeId::Double);
    if (std::isnan(result) && !std::isnan(values[row])) {
      throw Error(sqlstate::numeric_out_of_range, "the input {} is outside the function's domain", values[row]);
    }
    return result;
  });
}

/// `Lambda` takes and gives a double.
template <typename Lambda>
Function of_double(std::string_view name, bool (*can_fail)(const Expr&), Lambda /*function*/) {
  return {
      name, {types::real}, types::real, [](const Invocation& call) { return map_doubles(call, Lambda()); }, can_fail};
}

double square_root(double number) {
  if (number < 0) throw Error(sqlstate::invalid_power_argument, "cannot take the square root of a negative number");
  return std::sqrt(number);
}

double checked_for_logarithm(double number) {
  if (number > 0 || std::isnan(number)) return number;
  throw Error(sqlstate::invalid_logarithm_argument, "cannot take the logarithm of {}",
              number == 0 ? "zero" : "a negative number");
}

double logarithm_to_base(double base, double number) {
  // The longer form keeps whole results whole, as log(10, 1000).
  const long double dividend = std::log(static_cast<long double>(checked_for_logarithm(number)));
  const long double divisor = std::log(static_cast<long double>(checked_for_logarithm(base)));
  if (divisor == 0) throw_division_by_zero();
  return static_cast<double>(dividend / divisor);
}

double power(double base, double exponent) {
  if (base == 0 && exponent < 0) throw Error(sqlstate::invalid_power_argument, "zero has no negative power");
  if (base < 0 && std::floor(exponent) < exponent) {
    throw Error(sqlstate::invalid_power_argument, "a negative number has no fractional power");
  }
  const double result = exponent == 2 ? base * base : std::pow(base, exponent);
  if (std::isinf(result) && !std::isinf(base) && !std::isinf(exponent)) throw_out_of_range(TypeId::Double);
  return result;
}

double angle_of(double y, double x) {
  return std::atan2(y, x);
}

bool is_nan(double number) {
  return std::isnan(number);
}

bool is_finite(double number) {
  return std::isfinite(number);
}

int64_t width_bucket(double value, double first, double last, int64_t count) {
  const auto refuse = [](std::string_view reason) {
    throw Error(sqlstate::invalid_width_bucket_argument, "width_bucket needs {}", reason);
  };
  if (count < 1 || count >= INT32_MAX) refuse("a count from 1 to 2147483646");
  if (std::isnan(value) || !std::isfinite(first) || !std::isfinite(last)) refuse("a number and finite bounds");
  if (first == last) refuse("two different bounds");
  if (first < last ? value < first : value > first) return 0;
  if (first < last ? value >= last : value <= last) return count + 1;
  const double scaled = (value - first) * static_cast<double>(count);
  const double width = last - first;
  const double buckets_before = std::isfinite(scaled) && std::isfinite(width)
                                    ? scaled / width
                                    : (value / 2 - first / 2) / (last / 2 - first / 2) * static_cast<double>(count);
  return std::min(static_cast<int64_t>(buckets_before) + 1, count);
}

uint64_t magnitude(int64_t number) {
  return number < 0 ? -static_cast<uint64_t>(number) : number;
}

int64_t as_bigint(UInt128 number) {
  if (number > INT64_MAX) throw_out_of_range(TypeId::BigInt);
  return static_cast<int64_t>(number);
}

int64_t greatest_common_divisor(int64_t a, int64_t b) {
  return as_bigint(std::gcd(magnitude(a), magnitude(b)));
}

int64_t least_common_multiple(int64_t a, int64_t b) {
  if (a == 0 || b == 0) return 0;
  return as_bigint(UInt128{magnitude(a) / std::gcd(magnitude(a), magnitude(b))} * magnitude(b));
}

Vector random_fractions(const Invocation& call) {
  thread_local std::mt19937_64 generator{std::random_device()()};
  return compute_rows(call, [](size_t /*row*/) { return static_cast<double>(generator() >> 11) * 0x1p-53; });
}

/// The test of TABLESAMPLE. It depends only on the row and the seed, so threads and access paths agree on it.
bool is_in_sample(int64_t row_id, double percentage, double seed) {
  if (!(percentage >= 0 && percentage <= 100))
    throw Error(sqlstate::invalid_tablesample_argument, "the percentage of TABLESAMPLE must be from 0 to 100");
  const uint64_t hash = hash_of(static_cast<int64_t>(combine_hashes(hash_of(seed), hash_of(row_id))));
  return static_cast<double>(hash >> 11) * 0x1p-53 < percentage / 100;
}

int64_t checked_row_count(int64_t count, int64_t is_offset) {
  if (count >= 0) return count;
  throw Error(is_offset != 0 ? sqlstate::invalid_offset : sqlstate::invalid_limit, "{} must not be negative",
              is_offset != 0 ? "OFFSET" : "LIMIT");
}

ExprPtr expand_pi(const Exprs& arguments) {
  return arguments.empty() ? make_constant(Value::real(std::numbers::pi)) : nullptr;
}

ExprPtr expand_whole_quotient(const Exprs& arguments) {
  if (arguments.size() != 2) return nullptr;
  const ExprPtr quotient = make_call("/", arguments);
  // A decimal quotient may have been rounded up to a whole number.
  return make_call("trunc", {quotient->type.id == TypeId::Numeric ? make_call("whole_quotient", arguments) : quotient});
}

}  // namespace

Functions mathematical_functions() {
  using namespace types;
  constexpr double degree = std::numbers::pi / 180;
  return {
      {"sqrt", {real}, real, row_by_row<square_root>, on_some_input},
      of_double("cbrt", nullptr, [](double x) { return static_cast<double>(std::cbrt(static_cast<long double>(x))); }),
      {"^", {real, real}, real, row_by_row<power>, on_some_input},
      of_double("exp", on_some_input, [](double x) { return std::exp(x); }),
      of_double("ln", on_some_input, [](double x) { return std::log(checked_for_logarithm(x)); }),
      of_double("log", on_some_input, [](double x) { return std::log10(checked_for_logarithm(x)); }),
      of_double("log2", on_some_input, [](double x) { return std::log2(checked_for_logarithm(x)); }),
      {"log", {real, real}, real, row_by_row<logarithm_to_base>, on_some_input},
      of_double("sign", nullptr, [](double x) { return static_cast<double>((x > 0) - (x < 0)); }),
      of_double("degrees", on_some_input, [](double x) { return x / degree; }),
      of_double("radians", nullptr, [](double x) { return x * degree; }),
      of_double("sin", on_some_input, [](double x) { return std::sin(x); }),
      of_double("cos", on_some_input, [](double x) { return std::cos(x); }),
      of_double("tan", on_some_input, [](double x) { return std::tan(x); }),
      of_double("cot", on_some_input, [](double x) { return 1 / std::tan(x); }),
      of_double("asin", on_some_input, [](double x) { return std::asin(x); }),
      of_double("acos", on_some_input, [](double x) { return std::acos(x); }),
      of_double("atan", nullptr, [](double x) { return std::atan(x); }),
      of_double("sinh", on_some_input, [](double x) { return std::sinh(x); }),
      of_double("cosh", on_some_input, [](double x) { return std::cosh(x); }),
      of_double("tanh", nullptr, [](double x) { return std::tanh(x); }),
      {"atan2", {real, real}, real, row_by_row<angle_of>},
      {"isnan", {real}, boolean, row_by_row<is_nan>},
      {"isfinite", {real}, boolean, row_by_row<is_finite>},
      {"width_bucket", {real, real, real, bigint}, integer, row_by_row<width_bucket>, on_some_input},
      {"gcd", {bigint, bigint}, bigint, row_by_row<greatest_common_divisor>, on_some_input},
      {"lcm", {bigint, bigint}, bigint, row_by_row<least_common_multiple>, on_some_input},
      {.name = "random", .result = real, .kernel = random_fractions, .is_volatile = true},
      // Being volatile keeps it out of indexes and cubes.
      {.name = "is_in_sample",
       .parameters = {bigint, real, real},
       .result = boolean,
       .kernel = row_by_row<is_in_sample>,
       .is_volatile = true,
       .is_internal = true},
      {.name = "checked_row_count",
       .parameters = {bigint, boolean},
       .result = bigint,
       .kernel = row_by_row<checked_row_count>,
       .can_fail = on_some_input,
       .is_internal = true},
      {.name = "pi", .expand = expand_pi},
      {.name = "div", .expand = expand_whole_quotient},
  };
}

}  // namespace coppice::expression
