// Aggregates that are an expression over one other aggregate. Windows, cubes and the tuner see only that one.
#include "expression/aggregates/aggregate_function.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"

namespace coppice::expression {
namespace {

ExprPtr text_constant(std::string_view text) {
  return make_constant(Value::text(text));
}

ExprPtr with_known_type(const ExprPtr& value) {
  return is_adaptable(*value) ? make_cast(value, TypeId::Varchar) : value;
}

/// The least value will do, and it is the same by every access path.
ExprPtr expand_any_value(const Exprs& arguments, const AggregateColumn& column_for) {
  return arguments.size() == 1 ? column_for("min", arguments) : nullptr;
}

/// The extreme of the pairs (key, value), so a tie is settled by the value. Rows where either is NULL are skipped.
template <bool greatest>
ExprPtr expand_value_at_extreme(const Exprs& arguments, const AggregateColumn& column_for) {
  if (arguments.size() != 2) return nullptr;
  const ExprPtr value = with_known_type(arguments[0]);
  const ExprPtr key = with_known_type(arguments[1]);
  const ExprPtr pair = column_for(greatest ? "max" : "min", {make_call("pack_pair", {key, value})});
  return make_call("unpack_second",
                   {pair, make_constant(Value::null(key->type)), make_constant(Value::null(value->type))});
}

ExprPtr expand_array_agg(const Exprs& arguments, const AggregateColumn& column_for) {
  return arguments.size() == 1
             ? column_for("array_concatenation", {make_call("array_of", arguments), text_constant("")})
             : nullptr;
}

ExprPtr joined_texts(ExprPtr first, ExprPtr second, ExprPtr third) {
  return make_call("||", {make_call("||", {std::move(first), std::move(second)}), std::move(third)});
}

ExprPtr json_text_of(const ExprPtr& value) {
  return make_coalesce({make_cast(make_call("to_json", {value}), TypeId::Varchar), text_constant("null")});
}

template <TypeId type>
ExprPtr expand_json_agg(const Exprs& arguments, const AggregateColumn& column_for) {
  if (arguments.size() != 1) return nullptr;
  const ExprPtr items = column_for("string_agg", {json_text_of(arguments[0]), text_constant(", ")});
  return make_cast(joined_texts(text_constant("["), items, text_constant("]")), type);
}

template <TypeId type>
ExprPtr expand_json_object_agg(const Exprs& arguments, const AggregateColumn& column_for) {
  if (arguments.size() != 2) return nullptr;
  // Building an object of one member checks and quotes the key. Its braces are then cut off.
  const ExprPtr object = make_cast(make_call("json_build_object", arguments), TypeId::Varchar);
  const ExprPtr all_but_one = make_constant(Value::bigint(-1));
  const ExprPtr members = column_for(
      "string_agg", {make_call("left", {make_call("right", {object, all_but_one}), all_but_one}), text_constant(", ")});
  return make_cast(joined_texts(text_constant("{ "), members, text_constant(" }")), type);
}

}  // namespace

AggregateFunctions composite_aggregates() {
  constexpr auto ordering = AggregateFunction::Ordering::OfRows;
  return {{.name = "any_value", .expand = expand_any_value},
          {.name = "arg_min", .expand = expand_value_at_extreme<false>, .alias = "min_by"},
          {.name = "arg_max", .expand = expand_value_at_extreme<true>, .alias = "max_by"},
          {.name = "array_agg", .expand = expand_array_agg, .ordering = ordering},
          {.name = "json_agg", .expand = expand_json_agg<TypeId::Json>, .ordering = ordering},
          {.name = "jsonb_agg", .expand = expand_json_agg<TypeId::Jsonb>, .ordering = ordering},
          {.name = "json_object_agg", .expand = expand_json_object_agg<TypeId::Json>, .ordering = ordering},
          {.name = "jsonb_object_agg", .expand = expand_json_object_agg<TypeId::Jsonb>, .ordering = ordering}};
}

}  // namespace coppice::expression
