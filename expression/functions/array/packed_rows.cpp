// Packs several values into one BYTEA that sorts as the row of them does, for count(DISTINCT (a, b)) and arg_min.
#include "common/types/array.h"
#include "expression/functions/families.h"
#include "expression/functions/row_by_row.h"

namespace coppice::expression {
namespace {

std::optional<Type> bind_packing(Exprs& /*arguments*/) {
  return TypeId::Bytea;
}

Vector pack_values(const Invocation& call) {
  return compute_byte_rows(call, [&](std::string& out, size_t row) {
    for (const Vector& field : call.arguments) append_element(out, field, row_in(field, row));
    return true;
  });
}

/// The arguments are a packed pair, and a NULL of the type of each of its values.
std::optional<Type> bind_unpacking(Exprs& arguments) {
  return arguments.size() == 3 && arguments[0]->type.id == TypeId::Bytea ? std::optional(arguments[2]->type)
                                                                         : std::nullopt;
}

Vector unpack_second_values(const Invocation& call) {
  const Operand<std::string_view> pairs(call.arguments[0]);
  VectorBuilder result(call.type, call.rows);
  for (size_t row = 0; row < call.rows; ++row) {
    ArrayReader first(pairs.is_null(row) ? "" : pairs[row], call.arguments[1].type());
    first.next();
    decode_element(ArrayReader(first.rest(), call.type).next().value_or(null_element), call.type, result);
  }
  return result.finish();
}

}  // namespace

Functions packed_row_functions() {
  return {{.name = "pack_row", .kernel = pack_values, .bind = bind_packing, .strict = false},
          {.name = "pack_pair", .kernel = pack_values, .bind = bind_packing},
          {.name = "unpack_second",
           .kernel = unpack_second_values,
           .bind = bind_unpacking,
           .strict = false,
           .is_internal = true}};
}

}  // namespace coppice::expression
