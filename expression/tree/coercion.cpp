#include "expression/tree/coercion.h"

#include <algorithm>

#include "expression/evaluation/cast.h"
#include "expression/tree/build.h"
#include "expression/tree/numbers.h"

namespace coppice::expression {
namespace {

bool has_untyped_text(const Exprs& inputs) {
  return std::ranges::any_of(inputs, [](const ExprPtr& input) { return input->untyped; });
}

}  // namespace

std::optional<Type> wider_type(Type a, Type b) {
  if (a.id > b.id) std::swap(a, b);
  if (a == b || a.id == TypeId::Null || (a.id == TypeId::Date && b.id == TypeId::Timestamp)) return b;
  if (!a.is_numeric() || !b.is_numeric()) return std::nullopt;
  if (b.id != TypeId::Decimal) return b;
  return decimal_type(std::max(whole_digits(a), whole_digits(b)), std::max(a.scale, b.scale));
}

std::optional<Type> shared_type(const Exprs& inputs) {
  std::optional<Type> type = TypeId::Null;
  for (const ExprPtr& input : inputs) {
    if (!input->untyped) type = wider_type(*type, input->type);
    if (!type) return std::nullopt;
  }
  return type->id == TypeId::Null && has_untyped_text(inputs) ? TypeId::Varchar : *type;
}

std::optional<Type> comparison_type(const Exprs& inputs) {
  constexpr Type roomy_decimal = Type::decimal(max_decimal_digits, max_narrow_decimal_digits);
  const auto type = shared_type(inputs);
  if (!type || !is_exact(*type) || !has_untyped_text(inputs)) return type;
  return wider_type(*type, type->is_integer() ? TypeId::BigInt : roomy_decimal);
}

void cast_all(Exprs& inputs, Type type) {
  for (ExprPtr& input : inputs) input = make_cast(std::move(input), type);
}

bool is_passable(const Expr& argument, Type parameter) {
  if (is_adaptable(argument)) return true;
  if (parameter.id == TypeId::BigInt) return is_exact(argument.type) && argument.type.scale == 0;
  return wider_type(argument.type, parameter) == parameter;
}

ExprPtr passed_as(ExprPtr argument, Type parameter) {
  if (!argument->untyped && is_relabelling(argument->type, parameter)) return argument;
  return make_cast(std::move(argument), parameter);
}

std::string type_names(const Exprs& inputs) {
  std::string names;
  for (const ExprPtr& input : inputs) names.append(names.empty() ? "" : ", ").append(input->type.name());
  return names;
}

}  // namespace coppice::expression
