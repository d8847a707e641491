// Exact arithmetic whose result has no fixed scale: every quotient of decimals, and any operation on one. These
// overloads decline the operands that arithmetic.cpp and rounding.cpp can handle in 64 or 128 bits.
#include <algorithm>

#include "expression/functions/families.h"
#include "expression/functions/math/numeric_operand.h"
#include "expression/functions/row_by_row.h"
#include "expression/rewrite/simplify.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"
#include "expression/tree/numbers.h"
#include "expression/tree/postgres_types.h"

namespace coppice::expression {
namespace {

/// Whether every operand is an exact number, or can become one.
bool are_exact_numbers(const Exprs& operands) {
  return std::ranges::all_of(operands, [](const ExprPtr& x) {
    return is_adaptable(*x) || is_exact(x->type) || x->type.id == TypeId::Numeric;
  });
}

bool has_decimal(const Exprs& operands) {
  return std::ranges::any_of(operands, [](const ExprPtr& x) { return is_postgres_numeric(x->type); });
}

/// Whether some operand has no fixed scale.
bool has_numeric(const Exprs& operands) {
  return std::ranges::any_of(operands, [&](const ExprPtr& x) {
    return x->type.id == TypeId::Numeric || (x->untyped && has_decimal(operands));
  });
}

/// The kernels read integers and decimals as they are, so only untyped text and NULL need a cast.
void adapt_to_numeric(Exprs& operands) {
  for (ExprPtr& operand : operands) {
    if (is_adaptable(*operand)) operand = make_cast(operand, TypeId::Numeric);
  }
}

std::optional<Type> bind_numeric_sum(Exprs& operands) {
  if (operands.size() != 2 || !are_exact_numbers(operands)) return std::nullopt;
  const Type a = operands[0]->type;
  const Type b = operands[1]->type;
  if (!has_numeric(operands) && (!is_exact(a) || !is_exact(b) || wider_type(a, b)->id != TypeId::Numeric))
    return std::nullopt;
  adapt_to_numeric(operands);
  return numeric_for(a, b);
}

std::optional<Type> bind_numeric_product(Exprs& operands) {
  if (operands.size() != 2 || !are_exact_numbers(operands)) return std::nullopt;
  const Type a = operands[0]->type;
  const Type b = operands[1]->type;
  const int scale = a.scale + b.scale;
  if (!has_numeric(operands) && (!is_exact(a) || !is_exact(b) ||
                                 decimal_or_numeric(whole_digits(a) + whole_digits(b), scale).id != TypeId::Numeric))
    return std::nullopt;
  adapt_to_numeric(operands);
  return Type::numeric(scale <= max_decimal_digits ? scale : 0,
                       std::min(quotient_places(a) + quotient_places(b), UINT8_MAX));
}

std::optional<Type> bind_numeric_quotient(Exprs& operands) {
  if (operands.size() != 2 || !are_exact_numbers(operands) || !has_decimal(operands)) return std::nullopt;
  adapt_to_numeric(operands);
  return quotient_type(operands[0]->type, operands[1]->type);
}

std::optional<Type> bind_one_numeric(Exprs& operands) {
  return operands.size() == 1 && operands[0]->type.id == TypeId::Numeric ? std::optional(operands[0]->type)
                                                                         : std::nullopt;
}

Numeric numeric_argument(const Invocation& call, size_t index, size_t row) {
  return numeric_at(call.arguments[index], row_in(call.arguments[index], row));
}

/// Converts the numbers that `compute` returns to the call's type.
Vector compute_numerics(const Invocation& call, const std::function<Numeric(size_t)>& compute) {
  if (call.type.id == TypeId::Numeric) {
    std::string bytes;
    return compute_text_rows(call, [&](TextWriter& out, size_t row) {
      compute(row).encode(bytes);
      return out.owner()->add(bytes);
    });
  }
  return compute_rows(call, [&, range = range_of(call.type)](size_t row) {
    const auto unscaled = compute(row).unscaled(call.type.scale);
    if (!unscaled || !range.contains(*unscaled)) throw_out_of_range(call.type);
    return *unscaled;
  });
}

/// `Operation` is a function object of two Numerics.
template <typename Operation>
Vector on_two_numerics(const Invocation& call) {
  return compute_numerics(
      call, [&](size_t row) { return Operation()(numeric_argument(call, 0, row), numeric_argument(call, 1, row)); });
}

struct WholeQuotient {
  Numeric operator()(const Numeric& a, const Numeric& b) const {
    if (b.sign() == 0) throw_division_by_zero();
    return a.divided(b, 0, Rounding::TowardZero);
  }
};

struct NumericRemainder {
  Numeric operator()(const Numeric& a, const Numeric& b) const { return a - WholeQuotient()(a, b) * b; }
};

Vector divide_numerics(const Invocation& call) {
  const int places = std::max(quotient_places(call.arguments[0].type()), quotient_places(call.arguments[1].type()));
  return compute_numerics(call, [&](size_t row) {
    return decimal_quotient(numeric_argument(call, 0, row), numeric_argument(call, 1, row), places);
  });
}

bool divisor_may_be_zero(const Expr& call) {
  const Value* divisor = constant_of(*call.children[1]);
  return divisor == nullptr || numeric_at(Vector::constant(*divisor, 1), 0).sign() == 0;
}

template <bool absolute>
Vector change_numeric_sign(const Invocation& call) {
  return compute_numerics(call, [&](size_t row) {
    const Numeric number = numeric_argument(call, 0, row);
    return absolute && number.sign() > 0 ? number : -number;
  });
}

/// Rounding to a few constant places gives a DECIMAL, which is cheaper to work with.
template <size_t most_arguments>
std::optional<Type> bind_numeric_rounding(Exprs& arguments) {
  const bool has_places = arguments.size() == 2;
  if (arguments.empty() || arguments.size() > most_arguments ||
      (has_places && !is_passable(*arguments[1], TypeId::BigInt)))
    return std::nullopt;
  if (arguments[0]->type.id != TypeId::Numeric && !(has_places && arguments[0]->untyped)) return std::nullopt;
  if (arguments[0]->untyped) arguments[0] = make_cast(arguments[0], TypeId::Numeric);
  if (!has_places) return Type::decimal(max_decimal_digits, 0);
  arguments[1] = passed_as(arguments[1], TypeId::BigInt);
  const ExprPtr places = simplify(arguments[1]);
  if (!constant_of(*places)) return TypeId::Numeric;
  return decimal_or_numeric(max_decimal_digits,
                            static_cast<int>(std::clamp<int64_t>(places->value.as<int64_t>(), 0, Numeric::max_digits)));
}

template <Rounding rounding>
Vector round_numerics(const Invocation& call) {
  return compute_numerics(call, [&](size_t row) {
    const int64_t places = call.arguments.size() == 2 ? Operand<int64_t>(call.arguments[1])[row] : 0;
    return numeric_argument(call, 0, row)
        .rounded(static_cast<int>(std::clamp<int64_t>(places, -Numeric::max_digits - 1, Numeric::max_digits)),
                 rounding);
  });
}

std::optional<Type> bind_exact_buckets(Exprs& arguments) {
  if (arguments.size() != 4 || !is_passable(*arguments[3], TypeId::BigInt)) return std::nullopt;
  Exprs numbers(arguments.begin(), arguments.begin() + 3);
  if (!are_exact_numbers(numbers)) return std::nullopt;
  adapt_to_numeric(numbers);
  numbers.push_back(passed_as(arguments[3], TypeId::BigInt));
  arguments = std::move(numbers);
  return TypeId::Integer;
}

Vector exact_buckets(const Invocation& call) {
  const Operand<int64_t> counts(call.arguments[3]);
  return compute_rows(call, [&](size_t row) {
    const Numeric first = numeric_argument(call, 1, row);
    const Numeric width = numeric_argument(call, 2, row) - first;
    const int64_t count = counts[row];
    if (count < 1 || count >= INT32_MAX || width.sign() == 0) {
      throw Error(sqlstate::invalid_width_bucket_argument, "width_bucket needs {}",
                  width.sign() == 0 ? "two different bounds" : "a count from 1 to 2147483646");
    }
    const Numeric before =
        ((numeric_argument(call, 0, row) - first) * Numeric(count, 0)).divided(width, 0, Rounding::Down);
    return before.sign() < 0 ? 0
                             : static_cast<int64_t>(std::min<Int128>(before.unscaled(0).value_or(count), count)) + 1;
  });
}

}  // namespace

Type quotient_type(Type dividend, Type divisor) {
  // PostgreSQL remembers that a quotient such as 0.5 had 20 places, and divides it further with at least as many.
  constexpr int usual_places = 20;
  return Type::numeric(0, std::max({usual_places, quotient_places(dividend), quotient_places(divisor)}));
}

Numeric decimal_quotient(const Numeric& dividend, const Numeric& divisor, int least_places) {
  if (divisor.sign() == 0) throw_division_by_zero();
  return dividend.divided(divisor, std::max(least_places, dividend.quotient_places(divisor)));
}

Functions numeric_functions() {
  using enum Rounding;
  const auto of = [](std::string_view name, decltype(Function::bind) bind, decltype(Function::kernel) kernel,
                     decltype(Function::can_fail) can_fail = nullptr) {
    return Function{.name = name, .kernel = kernel, .can_fail = can_fail, .bind = bind};
  };
  return {
      of("+", bind_numeric_sum, on_two_numerics<std::plus<>>),
      of("-", bind_numeric_sum, on_two_numerics<std::minus<>>),
      of("*", bind_numeric_product, on_two_numerics<std::multiplies<>>),
      of("/", bind_numeric_quotient, divide_numerics, divisor_may_be_zero),
      of("%", bind_numeric_sum, on_two_numerics<NumericRemainder>, divisor_may_be_zero),
      of("whole_quotient", bind_numeric_quotient, on_two_numerics<WholeQuotient>, divisor_may_be_zero),
      of("-", bind_one_numeric, change_numeric_sign<false>),
      of("abs", bind_one_numeric, change_numeric_sign<true>),
      of("round", bind_numeric_rounding<2>, round_numerics<HalfAway>, on_some_input),
      of("trunc", bind_numeric_rounding<2>, round_numerics<TowardZero>, on_some_input),
      of("floor", bind_numeric_rounding<1>, round_numerics<Down>, on_some_input),
      of("ceil", bind_numeric_rounding<1>, round_numerics<Up>, on_some_input),
      of("width_bucket", bind_exact_buckets, exact_buckets, on_some_input),
  };
}

}  // namespace coppice::expression
