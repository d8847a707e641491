#include "expression/evaluation/cast.h"

#include <array>
#include <charconv>
#include <cmath>

#include "common/runtime/error.h"
#include "common/text/json.h"
#include "common/text/value_text.h"
#include "common/types/array.h"
#include "common/types/calendar.h"
#include "common/types/interval.h"
#include "common/vectors/text_arena.h"
#include "expression/evaluation/evaluator.h"
#include "expression/tree/numbers.h"

namespace coppice::expression {
namespace {

bool is_point_in_time(Type type) {
  return type.id == TypeId::Date || type.is_timestamp();
}

/// Whether one exact type holds all the values of another.
bool holds_all_of(Type to, Type from) {
  if (to.is_integer() && from.is_integer()) return to.id >= from.id;
  return to.scale >= from.scale && whole_digits(to) - (to.is_integer() ? 1 : 0) >= whole_digits(from);
}

[[noreturn]] void refuse(const Value& value, Type to) {
  throw Error(sqlstate::numeric_out_of_range, "{} is out of range for {}", to_text(value), to.name());
}

/// From one exact type to another.
class Rescaling {
 public:
  Rescaling(Type from, Type to)
      : factor_(power_of_ten(std::abs(to.scale - from.scale))), range_(range_of(to)), from_(from), to_(to) {}

  Int128 operator()(Int128 number) const {
    Int128 result = to_.scale < from_.scale ? divide_rounding(number, factor_) : number;
    const bool overflow = to_.scale > from_.scale && __builtin_mul_overflow(number, factor_, &result);
    if (overflow || !range_.contains(result)) refuse(Value::of(from_, number), to_);
    return result;
  }

 private:
  Int128 factor_;
  ExactRange range_;
  Type from_;
  Type to_;
};

/// To an integer, halves go to the even neighbour. To a decimal, the double's shortest text is what is rounded.
Int128 double_to_exact(double number, Type to) {
  const double scaled = number * static_cast<double>(power_of_ten(to.scale));
  const double nearest = std::nearbyint(scaled);
  const bool plain =
      to.is_integer() ? std::abs(nearest) < 0x1p127 : std::abs(scaled) < 1e12 && std::abs(scaled - nearest) < 0.499;
  const auto result = plain ? static_cast<Int128>(nearest) : parse_decimal(to_text(Value::real(number)), to);
  if (!result || !range_of(to).contains(*result)) refuse(Value::real(number), to);
  return *result;
}

/// For conversions that are harmless on the value under a NULL.
template <typename From, typename To, typename Convert>
Vector convert_all(const Vector& input, Type type, Convert convert) {
  Vector result(type, input.size());
  const From* __restrict from = input.data<From>();
  To* __restrict to = result.mutable_data<To>();
  for (size_t row = 0, rows = input.size(); row < rows; ++row) to[row] = convert(from[row]);
  result.share_nulls(input);
  return result;
}

/// `convert(row)` gives the physical value, and is not called on a NULL.
template <typename To, typename Convert>
Vector convert_rows(const Vector& input, Type type, Convert convert) {
  Vector result(type, input.size());
  To* to = result.mutable_data<To>();
  for (size_t row = 0; row < input.size(); ++row) to[row] = input.is_null(row) ? To{} : static_cast<To>(convert(row));
  result.share_nulls(input);
  return result;
}

template <typename Convert>
Vector convert_to_whole(const Vector& input, Type type, Convert convert) {
  return type.physical() == Physical::Int128 ? convert_rows<Int128>(input, type, convert)
                                             : convert_rows<int64_t>(input, type, convert);
}

Int128 whole_at(const Vector& input, size_t row) {
  return input.type().physical() == Physical::Int128 ? input.data<Int128>()[row] : input.data<int64_t>()[row];
}

Vector multiplied(const Vector& input, Type type, int64_t factor) {
  if (type.physical() == Physical::Int128) {
    return convert_all<int64_t, Int128>(input, type, [=](int64_t number) { return Int128{number} * factor; });
  }
  return convert_all<uint64_t, uint64_t>(input, type, [=](uint64_t number) { return number * factor; });
}

/// For a result in the Int64 form. Nothing where a value, perhaps one under a NULL, is out of its range.
template <typename From, typename Convert>
std::optional<Vector> try_narrow(const Vector& input, Type to, Convert convert) {
  // The least BIGINT stays out, so that `convert` can give it for a value that it cannot convert.
  const auto least = static_cast<int64_t>(std::max<Int128>(range_of(to).least, INT64_MIN + 1));
  const auto greatest = static_cast<int64_t>(range_of(to).greatest);
  bool fits = true;
  Vector result = convert_all<From, int64_t>(input, to, [&](From number) {
    const int64_t converted = convert(number);
    fits &= converted >= least && converted <= greatest;
    return converted;
  });
  return fits ? std::optional(std::move(result)) : std::nullopt;
}

Vector doubles_to_exact(const Vector& input, Type to) {
  if (to.is_integer() && to.physical() == Physical::Int64) {
    // Adding so much leaves no bits for a fraction, and so rounds as nearbyint does.
    constexpr double shift = 0x1.8p52;
    const auto nearest = [](double x) {
      return std::abs(x) < 0x1p51 ? static_cast<int64_t>(x + shift - shift) : INT64_MIN;
    };
    if (auto result = try_narrow<double>(input, to, nearest)) return *result;
  }
  return convert_to_whole(input, to, [&](size_t row) { return double_to_exact(input.data<double>()[row], to); });
}

Vector exact_to_exact(const Vector& input, Type to) {
  const Type from = input.type();
  if (from.physical() == Physical::Int64 && holds_all_of(to, from) &&
      to.scale - from.scale <= max_narrow_decimal_digits) {
    return multiplied(input, to, static_cast<int64_t>(power_of_ten(to.scale - from.scale)));
  }
  if (from.physical() == Physical::Int64 && to.physical() == Physical::Int64 && to.scale <= from.scale) {
    const auto divisor = static_cast<int64_t>(power_of_ten(from.scale - to.scale));
    const auto divided = [=](int64_t number) { return divisor == 1 ? number : divide_rounding(number, divisor); };
    if (auto result = try_narrow<int64_t>(input, to, divided)) return *result;
  }
  const Rescaling rescale(from, to);
  return convert_to_whole(input, to, [&](size_t row) { return rescale(whole_at(input, row)); });
}

Vector exact_to_doubles(const Vector& input) {
  constexpr int digits_exact_in_double = 15;
  const Type from = input.type();
  if (from.physical() == Physical::Int64 && from.scale == 0) {
    return convert_all<int64_t, double>(input, TypeId::Double,
                                        [](int64_t whole) { return static_cast<double>(whole); });
  }
  if (from.id == TypeId::Decimal && from.precision <= digits_exact_in_double) {
    const auto divisor = static_cast<double>(power_of_ten(from.scale));
    return convert_all<int64_t, double>(input, TypeId::Double,
                                        [=](int64_t unscaled) { return static_cast<double>(unscaled) / divisor; });
  }
  return convert_rows<double>(input, TypeId::Double,
                              [&](size_t row) { return exact_to_double(whole_at(input, row), from.scale); });
}

/// `convert(row)` returns a value in the Text form, which is copied.
template <typename Convert>
Vector convert_to_bytes(const Vector& input, Type type, Convert convert) {
  auto arena = std::make_shared<TextArena>();
  Vector result = convert_rows<std::string_view>(input, type, [&](size_t row) { return arena->add(convert(row)); });
  result.set_text_owner(std::move(arena));
  return result;
}

/// The slow and general way. `convert(row)` returns a Value.
template <typename Convert>
Vector convert_values(const Vector& input, Type type, Convert convert) {
  VectorBuilder result(type, input.size());
  for (size_t row = 0; row < input.size(); ++row) result.append_value(input.is_null(row) ? Value() : convert(row));
  return result.finish();
}

Vector to_texts(const Vector& input) {
  std::string buffer;
  return convert_to_bytes(input, TypeId::Varchar, [&](size_t row) { return value_text(input, row, buffer); });
}

/// A double is good for 15 digits, and PostgreSQL keeps that many.
Numeric double_to_numeric(double number) {
  std::array<char, longest_value_text> text;
  const auto result =
      parse_numeric({text.data(), std::to_chars(text.begin(), text.end(), number, std::chars_format::general, 15).ptr});
  if (!result) refuse(Value::real(number), TypeId::Numeric);
  return *result;
}

Vector to_numerics(const Vector& input, Type to) {
  std::string bytes;
  return convert_to_bytes(input, to, [&](size_t row) -> std::string_view {
    const Type from = input.type();
    (from.id == TypeId::Double ? double_to_numeric(input.data<double>()[row])
                               : Numeric(whole_at(input, row), from.scale))
        .encode(bytes);
    return bytes;
  });
}

Vector from_numerics(const Vector& input, Type to) {
  const auto number = [&](size_t row) { return Numeric::decode(input.data<std::string_view>()[row]); };
  if (to.id == TypeId::Double) {
    return convert_rows<double>(input, to, [&](size_t row) {
      const double result = number(row).to_double();
      if (std::isinf(result)) throw_out_of_range(to);
      return result;
    });
  }
  return convert_to_whole(input, to, [&, range = range_of(to)](size_t row) {
    const auto unscaled = number(row).unscaled(to.scale);
    if (!unscaled || !range.contains(*unscaled)) refuse(input.value(row), to);
    return *unscaled;
  });
}

Value from_jsonb(std::string_view json, Type to) {
  if (json_kind(json) != (to.id == TypeId::Boolean ? JsonKind::Boolean : JsonKind::Number)) {
    throw Error(sqlstate::invalid_parameter_value, "cannot cast the JSONB value {:.40} to {}", json, to.name());
  }
  return to.id == TypeId::Boolean ? parse_value(json, to) : cast_value(parse_value(json, TypeId::Numeric), to);
}

Value cast_elements(std::string_view array, Type from, Type to) {
  const Vector elements = cast_vector(elements_of(array, from.element()), to.element());
  std::string result;
  for (size_t i = 0; i < elements.size(); ++i) append_element(result, elements, i);
  return Value::of(to, result);
}

/// Between DATE, TIMESTAMP, TIMESTAMPTZ, TIME and INTERVAL.
Vector cast_times(const Vector& input, Type to) {
  const Type from = input.type();
  const auto value = [&](size_t row) { return input.data<int64_t>()[row]; };
  if (to.id == TypeId::Interval)
    return convert_rows<Int128>(input, to, [&](size_t row) { return pack_interval({0, 0, value(row)}); });
  if (from.id == TypeId::Interval) {
    return convert_rows<int64_t>(input, to, [&](size_t row) {
      return floor_remainder(unpack_interval(input.data<Int128>()[row]).microseconds, microseconds_per_day);
    });
  }
  if (from.zone != 0)
    return cast_vector(convert_rows<int64_t>(input, TypeId::Timestamp,
                                             [&](size_t row) { return TimeZone(from.zone).to_local(value(row)); }),
                       to);
  if (to.id == TypeId::Date)
    return convert_all<int64_t, int64_t>(input, to, [](int64_t timestamp) { return day_of_timestamp(timestamp); });
  if (to.id == TypeId::Time)
    return convert_all<int64_t, int64_t>(
        input, to, [](int64_t timestamp) { return floor_remainder(timestamp, microseconds_per_day); });
  const int64_t factor = from.id == TypeId::Date ? microseconds_per_day : 1;
  if (to.zone == 0) return multiplied(input, to, factor);
  return convert_rows<int64_t>(input, to,
                               [&](size_t row) { return TimeZone(to.zone).to_instant(value(row) * factor); });
}

/// From any value in the Text form but a Numeric.
Vector from_texts(const Vector& input, Type to) {
  const Type from = input.type();
  return convert_values(input, to, [&](size_t row) {
    const std::string_view bytes = input.data<std::string_view>()[row];
    if (from.id == TypeId::Array) return cast_elements(bytes, from, to);
    return from.id == TypeId::Jsonb && !to.is_json() ? from_jsonb(bytes, to) : parse_value(bytes, to);
  });
}

}  // namespace

bool is_castable(Type from, Type to) {
  if (from == to || from.id == TypeId::Null) return true;
  if (to.id == TypeId::Null) return false;
  if (from.id == TypeId::Varchar || to.id == TypeId::Varchar) return true;
  if (from.id == TypeId::Array && to.id == TypeId::Array) return is_castable(from.element(), to.element());
  if (from.is_json())
    return to.is_json() || (from.id == TypeId::Jsonb && (to.is_numeric() || to.id == TypeId::Boolean));
  if (to.id == TypeId::Time) return from.is_timestamp() || from.id == TypeId::Interval;
  if (from.id == TypeId::Time) return to.id == TypeId::Interval;
  if (from.id == TypeId::Boolean || to.id == TypeId::Boolean) return from.is_integer() || to.is_integer();
  return (from.is_numeric() && to.is_numeric()) || (is_point_in_time(from) && is_point_in_time(to));
}

bool is_relabelling(Type from, Type to) {
  if (from.id == TypeId::Array && to.id == TypeId::Array) return is_relabelling(from.element(), to.element());
  if (from.id == to.id && (from.id == TypeId::Numeric || from.id == TypeId::TimestampTz)) return true;
  if (from.is_timestamp() && to.is_timestamp()) return from.zone == 0 && to.zone == 0;
  if (from.is_json() && (to.id == TypeId::Json || to.id == TypeId::Varchar)) return true;
  return from == to || (is_exact(from) && is_exact(to) && from.physical() == to.physical() && from.scale == to.scale &&
                        holds_all_of(to, from));
}

bool cast_can_fail(const Expr& input, Type to) {
  const Type from = input.type;
  if (to.id == TypeId::Varchar || is_relabelling(from, to)) return false;
  if (from.physical() == Physical::Text || from.id == TypeId::Double) return true;
  if (!is_exact(from) || !is_exact(to) || holds_all_of(to, from)) return false;
  return !surely_fits(largest_magnitude(input) * std::pow(10.0, to.scale - from.scale) + 1, to);
}

Vector cast_vector(const Vector& input, Type type) {
  const Type from = input.type();
  if (is_relabelling(from, type)) return input.retyped(type);
  if (!is_castable(from, type)) throw Error(sqlstate::cannot_coerce, "cannot cast {} to {}", from.name(), type.name());
  if (from.id == TypeId::Null) return Vector::constant(Value::null(type), input.size());
  if (type.id == TypeId::Varchar) return to_texts(input);
  if (from.id == TypeId::Numeric) return from_numerics(input, type);
  if (from.physical() == Physical::Text) return from_texts(input, type);
  if (type.id == TypeId::Boolean)
    return convert_rows<int64_t>(input, type, [&](size_t row) { return whole_at(input, row) != 0; });
  if (type.id == TypeId::Double) return exact_to_doubles(input);
  if (type.id == TypeId::Numeric) return to_numerics(input, type);
  if (!type.is_numeric()) return cast_times(input, type);
  if (from.id == TypeId::Boolean) return multiplied(input, type, 1);
  return from.id == TypeId::Double ? doubles_to_exact(input, type) : exact_to_exact(input, type);
}

Value cast_value(const Value& value, Type type) {
  const Type from = value.type();
  if (value.is_null()) return Value::null(type);
  if (from.id == TypeId::Varchar) return parse_value(value.as<std::string_view>(), type);
  if (is_exact(from) && is_exact(type)) return Value::of(type, Rescaling(from, type)(value.as<Int128>()));
  if (is_exact(from) && type.id == TypeId::Numeric)
    return Value::of(type, Numeric(value.as<Int128>(), from.scale).encoded());
  if (is_exact(from) && type.id == TypeId::Double) return Value::real(exact_to_double(value.as<Int128>(), from.scale));
  return cast_vector(Vector::constant(value, 1), type).value(0);
}

}  // namespace coppice::expression
