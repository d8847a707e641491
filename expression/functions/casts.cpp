// The casts that a Cast node cannot express: TRY_CAST, and a cast to or from text in a zone other than UTC.
#include "common/runtime/value_errors.h"
#include "expression/evaluation/cast.h"
#include "expression/evaluation/evaluator.h"
#include "expression/functions/families.h"
#include "expression/functions/row_by_row.h"
#include "expression/functions/time/times.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"

namespace coppice::expression {
namespace {

/// The arguments are the value, a NULL of the type to cast it to, and the zone.
std::optional<Type> bind_zoned_cast(Exprs& arguments) {
  if (arguments.size() != 3 || !is_castable(arguments[0]->type, arguments[1]->type) ||
      !is_passable(*arguments[2], TypeId::Varchar))
    return std::nullopt;
  if (!columns_of({arguments[2]}).empty() || is_volatile(*arguments[2])) return std::nullopt;
  arguments[2] = make_cast(arguments[2], TypeId::Varchar);
  return arguments[1]->type;
}

Vector cast_in_zone_of(const Invocation& call, const Vector& input) {
  const uint16_t zone = TimeZone::named(call.arguments[2].data<std::string_view>()[0]).id();
  return cast_vector(input.retyped(input.type().in_zone(zone)), call.type.in_zone(zone)).retyped(call.type);
}

Vector cast_in_zone(const Invocation& call) {
  return expanded(cast_in_zone_of(call, call.arguments[0]), call.rows);
}

std::optional<Vector> try_cast(const Invocation& call, const Vector& input) {
  try {
    return cast_in_zone_of(call, input);
  } catch (const Error& error) {
    if (!is_data_error(error)) throw;
    return std::nullopt;
  }
}

/// Most batches have no bad value, so only one that fails is converted row by row.
Vector cast_or_null(const Invocation& call) {
  const Vector input = expanded(call.arguments[0], call.rows);
  if (auto whole = try_cast(call, input)) return std::move(*whole);
  VectorBuilder result(call.type, call.rows);
  for (size_t row = 0; row < call.rows; ++row) {
    const auto value = try_cast(call, input.slice(row, 1));
    result.append_value(value ? value->value(0) : Value());
  }
  return result.finish();
}

}  // namespace

Functions cast_functions() {
  return {{.name = "cast_in_zone",
           .kernel = cast_in_zone,
           .can_fail = on_some_input,
           .bind = bind_zoned_cast,
           .strict = false},
          {.name = "cast_or_null", .kernel = cast_or_null, .bind = bind_zoned_cast, .strict = false}};
}

}  // namespace coppice::expression
