#include "expression/tree/coercion.h"

#include <algorithm>

#include "expression/evaluation/cast.h"
#include "expression/tree/build.h"
#include "expression/tree/numbers.h"
#include "expression/tree/postgres_types.h"

namespace coppice::expression {
namespace {

std::optional<Type> wider_number(Type a, Type b) {
  if (a.id == TypeId::Double || b.id == TypeId::Double) return TypeId::Double;
  if (b.id == TypeId::Numeric) return numeric_for(a, b);
  if (b.id != TypeId::Decimal) return b;
  return decimal_or_numeric(std::max(whole_digits(a), whole_digits(b)), std::max(a.scale, b.scale));
}

std::optional<Type> wider_unmarked(Type a, Type b) {
  if (a.id > b.id) std::swap(a, b);
  if (a == b || a.id == TypeId::Null || ((a.id == TypeId::Date || a.is_timestamp()) && b.is_timestamp())) return b;
  if (a.id == TypeId::Array) {
    const auto element = wider_type(a.element(), b.element());
    return element ? std::optional(Type::array_of(*element)) : std::nullopt;
  }
  return a.is_numeric() && b.is_numeric() ? wider_number(a, b) : std::nullopt;
}

bool has_untyped_text(const Exprs& inputs) {
  return std::ranges::any_of(inputs, [](const ExprPtr& input) { return input->untyped; });
}

}  // namespace

std::optional<Type> wider_type(Type a, Type b) {
  PostgresOperands operands;
  operands.add(a);
  operands.add(b);
  const auto wider = wider_unmarked(a, b);
  return wider ? std::optional(operands.mark(*wider)) : std::nullopt;
}

Type type_for_untyped_text(Type neighbour) {
  if (neighbour.id == TypeId::Array) return Type::array_of(type_for_untyped_text(neighbour.element()));
  if (neighbour.id == TypeId::Null) return TypeId::Varchar;
  return neighbour.id != TypeId::Double && is_postgres_numeric(neighbour) ? numeric_for(neighbour, neighbour)
                                                                          : neighbour;
}

bool is_assignable(Type from, Type to) {
  if (from.id == TypeId::Array && to.id == TypeId::Array) return is_assignable(from.element(), to.element());
  return to.id == TypeId::Varchar || wider_type(from, to) || (from.is_json() && to.is_json()) ||
         (to.id == TypeId::Time && is_castable(from, to) && from.id != TypeId::Varchar);
}

std::optional<Type> shared_type(const Exprs& inputs) {
  std::optional<Type> type = TypeId::Null;
  for (const ExprPtr& input : inputs) {
    if (!input->untyped) type = wider_type(*type, input->type);
    if (!type) return std::nullopt;
  }
  return has_untyped_text(inputs) ? type_for_untyped_text(*type) : *type;
}

std::optional<Type> comparison_type(const Exprs& inputs) {
  const auto type = shared_type(inputs);
  return type && type->is_integer() && has_untyped_text(inputs) ? wider_type(*type, TypeId::BigInt) : type;
}

void cast_all(Exprs& inputs, Type type) {
  for (ExprPtr& input : inputs) input = make_cast(std::move(input), type);
}

bool is_passable(const Expr& argument, Type parameter) {
  if (is_adaptable(argument)) return true;
  if (parameter.id == TypeId::BigInt)
    return argument.type.id == TypeId::Numeric || (is_exact(argument.type) && argument.type.scale == 0);
  if (parameter.id == TypeId::Timestamp && argument.type.id == TypeId::TimestampTz) return true;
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
