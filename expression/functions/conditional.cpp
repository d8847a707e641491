// Functions that choose among their arguments.
#include <algorithm>

#include "common/types/ordering.h"
#include "expression/functions/families.h"
#include "expression/functions/row_by_row.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"

namespace coppice::expression {
namespace {

std::optional<Type> bind_to_shared_type(Exprs& arguments) {
  const auto type = arguments.empty() ? std::nullopt : shared_type(arguments);
  if (type) cast_all(arguments, *type);
  return type;
}

/// SQL's order, in which intervals go by their span alone.
template <typename T>
int order_of(T a, T b, Type type) {
  if constexpr (std::is_same_v<T, Int128>) {
    if (type.id == TypeId::Interval) return three_way(a >> 64, b >> 64);
  }
  return three_way(a, b);
}

Vector null_if(const Invocation& call) {
  Vector result = expanded(call.arguments[0], call.rows);
  Vector equal_rows(call.type, call.rows, nullptr, nullptr);
  uint8_t* equal = equal_rows.mutable_nulls();
  with_physical_type(call.type, [&]<typename T>() {
    const T* values = result.data<T>();
    const Operand<T> other(call.arguments[1]);
    for (size_t row = 0; row < call.rows; ++row) {
      equal[row] = !other.is_null(row) && order_of(values[row], other[row], call.type) == 0;
    }
  });
  add_nulls(result, equal_rows);
  return result;
}

/// The greatest argument for a `direction` of 1 and the least for -1, passing over NULLs.
Vector extreme(const Invocation& call, int direction) {
  Vector result = Vector::constant(Value::null(call.type), call.rows);
  uint8_t* nulls = result.mutable_nulls();
  with_physical_type(call.type, [&]<typename T>() {
    T* best = result.mutable_data<T>();
    for (const Vector& argument : call.arguments) {
      const Operand<T> values(argument);
      for (size_t row = 0; row < call.rows; ++row) {
        if (values.is_null(row)) continue;
        const int order = order_of(values[row], best[row], call.type);
        best[row] = nulls[row] || (direction > 0 ? order > 0 : order < 0) ? values[row] : best[row];
        nulls[row] = 0;
      }
    }
  });
  if (std::find(nulls, nulls + call.rows, 1) == nulls + call.rows) result.share_nulls(Vector());
  if (call.type.physical() == Physical::Text) result.set_text_owner(TextWriter(call.arguments).owner());
  return result;
}

std::optional<Type> bind_choice(Exprs& arguments) {
  if (arguments.size() < 2 || !is_passable(*arguments[0], TypeId::BigInt)) return std::nullopt;
  const Type type = common_type({arguments.begin() + 1, arguments.end()}, "CASE");
  for (ExprPtr& argument : arguments)
    argument = &argument == arguments.data() ? passed_as(argument, TypeId::BigInt) : make_cast(argument, type);
  return type;
}

ExprPtr expand_if(const Exprs& arguments) {
  return arguments.size() == 3 ? make_case({arguments[0], arguments[1]}, arguments[2]) : nullptr;
}

}  // namespace

Functions conditional_functions() {
  return {
      {.name = "nullif",
       .kernel = null_if,
       .bind = [](Exprs& arguments) { return arguments.size() == 2 ? bind_to_shared_type(arguments) : std::nullopt; },
       .strict = false},
      {.name = "greatest",
       .kernel = [](const Invocation& call) { return extreme(call, 1); },
       .bind = bind_to_shared_type,
       .strict = false},
      {.name = "least",
       .kernel = [](const Invocation& call) { return extreme(call, -1); },
       .bind = bind_to_shared_type,
       .strict = false},
      // It has no kernel: the evaluator computes each choice only for the rows that pick it.
      {.name = "choose", .bind = bind_choice, .strict = false},
      {.name = "if", .expand = expand_if},
      {.name = "ifnull",
       .expand = [](const Exprs& arguments) { return arguments.size() == 2 ? make_coalesce(arguments) : nullptr; }},
  };
}

}  // namespace coppice::expression
