// The bitwise operators on integers.
#include <algorithm>

#include "expression/functions/families.h"
#include "expression/functions/row_by_row.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"

namespace coppice::expression {
namespace {

/// The result has the width of the first `counted` operands, as it has in PostgreSQL.
template <size_t arity, size_t counted = arity>
std::optional<Type> bind_bits(Exprs& operands) {
  const auto is_integer = [](const ExprPtr& x) { return is_adaptable(*x) || x->type.is_integer(); };
  if (operands.size() != arity || !std::ranges::all_of(operands, is_integer)) return std::nullopt;
  TypeId widest = TypeId::Null;
  for (const ExprPtr& operand : std::span(operands).first(counted)) {
    if (!is_adaptable(*operand)) widest = std::max(widest, std::min(operand->type.id_in_postgres(), TypeId::BigInt));
  }
  for (ExprPtr& operand : operands) operand = passed_as(operand, TypeId::BigInt);
  // An INTEGER sum or product may have outgrown its type here, where PostgreSQL would have failed.
  for (ExprPtr& operand : std::span(operands).first(counted))
    operand = passed_as(operand, widest == TypeId::Null ? TypeId::BigInt : widest);
  return widest == TypeId::Null ? TypeId::BigInt : widest;
}

template <typename Operation>
Vector combine_bits(const Invocation& call) {
  const Operand<int64_t> a(call.arguments[0]);
  const Operand<int64_t> b(call.arguments[1]);
  return compute_rows(call, [=](size_t row) { return Operation()(a[row], b[row]); });
}

int64_t invert_bits(int64_t number) {
  return ~number;
}

/// The count is taken modulo the width of the machine's word, and bits that leave the type are lost.
template <bool left>
Vector shift_bits(const Invocation& call) {
  const Operand<int64_t> numbers(call.arguments[0]);
  const Operand<int64_t> counts(call.arguments[1]);
  const int unused = call.type.id == TypeId::BigInt ? 0 : call.type.id == TypeId::Integer ? 32 : 48;
  return compute_rows(call, [=](size_t row) {
    const int64_t count = counts[row] & (unused == 0 ? 63 : 31);
    return left ? numbers[row] << count << unused >> unused : numbers[row] >> count;
  });
}

}  // namespace

Functions bitwise_functions() {
  return {
      {.name = "&", .kernel = combine_bits<std::bit_and<>>, .bind = bind_bits<2>},
      {.name = "|", .kernel = combine_bits<std::bit_or<>>, .bind = bind_bits<2>},
      {.name = "#", .kernel = combine_bits<std::bit_xor<>>, .bind = bind_bits<2>},
      {.name = "~", .kernel = row_by_row<invert_bits>, .bind = bind_bits<1>},
      {.name = "<<", .kernel = shift_bits<true>, .bind = bind_bits<2, 1>},
      {.name = ">>", .kernel = shift_bits<false>, .bind = bind_bits<2, 1>},
  };
}

}  // namespace coppice::expression
