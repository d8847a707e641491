#pragma once

// Keeps Type::postgres_id up to date. Some results have another type here than in PostgreSQL, and what is computed from
// them must still have PostgreSQL's value:
//
//   expression          here        there         why it matters
//   INTEGER * INTEGER   BIGINT      integer       its sum truncates when divided
//   sum(INTEGER)        HUGEINT     bigint        it truncates when divided
//   sum(BIGINT)         HUGEINT     numeric       it keeps the fraction when divided
//   avg(INTEGER)        DOUBLE      numeric       halves round away from zero
//   now() in UTC        TIMESTAMP   timestamptz   AT TIME ZONE converts from UTC, not to it

#include <string_view>

#include "expression/tree/expr.h"

namespace coppice::expression {

/// Collects the types of some operands as PostgreSQL sees them, and marks the type of a result that is made of them.
class PostgresOperands {
 public:
  PostgresOperands() = default;
  explicit PostgresOperands(const Exprs& operands);

  void add(Type type);
  /// For a result that is one of the operands, as that of CASE is.
  Type mark(Type result) const;
  /// For the result of `function`, which is spelled as the query spelled it.
  Type mark_call(std::string_view function, Type result) const;

 private:
  TypeId widest_number_ = TypeId::Null;
  bool has_instant_ = false;
};

/// Whether PostgreSQL would hold the value as a `numeric`.
inline bool is_postgres_numeric(Type type) {
  return type.id_in_postgres() == TypeId::Decimal || type.id_in_postgres() == TypeId::Numeric;
}

}  // namespace coppice::expression
