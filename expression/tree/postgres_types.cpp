#include "expression/tree/postgres_types.h"

#include <algorithm>
#include <array>

namespace coppice::expression {

PostgresOperands::PostgresOperands(const Exprs& operands) {
  for (const ExprPtr& operand : operands) add(operand->type);
}

void PostgresOperands::add(Type type) {
  has_instant_ = has_instant_ || type.id_in_postgres() == TypeId::TimestampTz;
  if (type.is_numeric())
    widest_number_ = std::max(
        {widest_number_, TypeId::Integer, is_postgres_numeric(type) ? TypeId::Decimal : type.id_in_postgres()});
}

Type PostgresOperands::mark(Type result) const {
  if (result.id == TypeId::Timestamp)
    return result.known_to_postgres_as(has_instant_ ? TypeId::TimestampTz : result.id);
  const bool can_differ = result.id == TypeId::BigInt || result.id == TypeId::HugeInt ||
                          (result.id == TypeId::Double && widest_number_ == TypeId::Decimal);
  return result.known_to_postgres_as(can_differ ? widest_number_ : result.id);
}

Type PostgresOperands::mark_call(std::string_view function, Type result) const {
  // In PostgreSQL these have an overload for each type of number.
  static constexpr auto generic = std::to_array<std::string_view>(
      {"+",   "-",     "*",  "/",   "%",     "^",   "abs",    "ceil", "ceiling", "exp",   "floor", "gcd",  "greatest",
       "lcm", "least", "ln", "log", "log10", "mod", "nullif", "pow",  "power",   "round", "sign",  "sqrt", "trunc"});
  if (function == "extract" && result.id == TypeId::Double) return result.known_to_postgres_as(TypeId::Decimal);
  const bool follows_operands =
      result.id == TypeId::Timestamp ? function != "timezone" : std::ranges::find(generic, function) != generic.end();
  return follows_operands ? mark(result) : result;
}

}  // namespace coppice::expression
