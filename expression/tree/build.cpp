#include "expression/tree/build.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "common/text/names.h"
#include "expression/evaluation/cast.h"
#include "expression/functions/calls.h"
#include "expression/functions/function.h"
#include "expression/tree/coercion.h"
#include "expression/tree/node.h"
#include "expression/tree/postgres_types.h"
#include "expression/tree/session_zone.h"

namespace coppice::expression {
namespace {

ExprPtr share(Expr expr) {
  return std::make_shared<const Expr>(std::move(expr));
}

/// Two of `inputs` whose types do not go together.
std::pair<std::string, std::string> clashing_types(const Exprs& inputs) {
  Type so_far;
  for (const ExprPtr& input : inputs) {
    const auto wider = input->untyped ? so_far : wider_type(so_far, input->type);
    if (!wider) return {so_far.name(), input->type.name()};
    so_far = *wider;
  }
  throw Bug("the types do not clash");
}

Exprs comparable_operands(Exprs operands) {
  const auto type = comparison_type(operands);
  if (!type) {
    const auto [first, second] = clashing_types(operands);
    throw Error(sqlstate::undefined_function, "cannot compare {} with {}; add a CAST", first, second);
  }
  if (type->id == TypeId::Json)
    throw Error(sqlstate::undefined_function, "JSON values cannot be compared; cast them to JSONB");
  cast_all(operands, *type);
  for (ExprPtr& operand : operands) operand = make_comparison_key(std::move(operand));
  return operands;
}

/// Returns null unless the cast's result depends on the session's zone.
ExprPtr cast_in_session_zone(const ExprPtr& input, Type type) {
  const Type from = input->type;
  if (from.has_zone() == type.has_zone() || from.id == TypeId::Null || SessionZone::current().is_utc()) return nullptr;
  if (from.physical() == Physical::Text || type.physical() == Physical::Text) {
    return make_call("cast_in_zone", {input, make_constant(Value::null(type)), make_session_zone()});
  }
  return make_cast(
      make_call("timezone", {make_session_zone(), from.has_zone() ? input : make_cast(input, TypeId::Timestamp)}),
      type);
}

/// A DOUBLE that PostgreSQL holds as a `numeric` has to be converted as a decimal is.
ExprPtr prepared_for_cast(ExprPtr input, Type type) {
  if (input->type.id != TypeId::Double || !is_postgres_numeric(input->type)) return input;
  if (type.id == TypeId::Numeric) return make_cast(std::move(input), TypeId::Varchar);
  return type.is_integer() ? with_type(make_call("round", {std::move(input)}), TypeId::Double) : input;
}

ExprPtr make_connective(ExprKind kind, Exprs terms) {
  if (terms.empty()) return make_constant(Value::boolean(kind == ExprKind::And));
  Exprs flat;
  flat.reserve(terms.size());
  for (ExprPtr& term : terms) {
    if (term->kind == kind) {
      flat.insert(flat.end(), term->children.begin(), term->children.end());
    } else {
      flat.push_back(make_condition(std::move(term), kind == ExprKind::And ? "AND" : "OR"));
    }
  }
  return flat.size() == 1 ? flat[0] : make_node(kind, TypeId::Boolean, std::move(flat));
}

std::optional<Type> bind_parameters(const Function& function, Exprs& arguments) {
  const size_t wanted = function.parameters.size();
  if (arguments.size() > wanted || arguments.size() + function.defaults.size() < wanted) return std::nullopt;
  for (size_t i = 0; i < arguments.size(); ++i) {
    if (!is_passable(*arguments[i], function.parameters[i])) return std::nullopt;
  }
  for (const Value& value : std::span(function.defaults).last(wanted - arguments.size())) {
    arguments.push_back(make_constant(value));
  }
  for (size_t i = 0; i < wanted; ++i) arguments[i] = passed_as(std::move(arguments[i]), function.parameters[i]);
  return function.result;
}

[[noreturn]] void refuse_arguments(const Function& function, std::string_view name, const Exprs& arguments) {
  std::string hint = "; add a CAST";
  if (!is_operator(name) && !function.bind && !function.expand && functions_named(name).size() == 1) {
    hint = "; it takes (";
    for (const Type type : function.parameters) hint.append(hint.ends_with('(') ? "" : ", ").append(type.name());
    hint += ")";
  } else if (!is_operator(name)) {
    hint.clear();
  }
  throw Error(sqlstate::undefined_function, "{} {} does not take ({}){}", is_operator(name) ? "operator" : "function",
              name, type_names(arguments), hint);
}

}  // namespace

ExprPtr make_constant(Value value) {
  auto node = std::make_shared<Expr>();
  node->type = value.type();
  node->value = std::move(value);
  return node;
}

ExprPtr make_untyped_text(std::string_view text) {
  return share({.type = TypeId::Varchar, .untyped = true, .value = Value::text(text)});
}

ExprPtr make_parameter(uint32_t slot, Type type, bool untyped) {
  return share({.kind = ExprKind::Parameter, .type = type, .untyped = untyped, .slot = slot});
}

ExprPtr make_column(ColumnKey column, Type type, std::string name) {
  return share({.kind = ExprKind::Column, .type = type, .column = column, .name = std::move(name)});
}

ExprPtr make_cast(ExprPtr input, Type type) {
  if (input->type == type) {
    if (!input->untyped) return input;
    Expr typed = *input;
    typed.untyped = false;
    return share(std::move(typed));
  }
  if (!is_castable(input->type, type)) {
    throw Error(sqlstate::cannot_coerce, "cannot cast {} to {}", input->type.name(), type.name());
  }
  if (input->kind == ExprKind::Constant && input->type.id == TypeId::Null) return make_constant(Value::null(type));
  if (ExprPtr zoned = cast_in_session_zone(input, type)) return zoned;
  return make_node(ExprKind::Cast, type, {prepared_for_cast(std::move(input), type)});
}

ExprPtr make_try_cast(ExprPtr input, Type type) {
  ExprPtr plain = make_cast(input, type);
  if (!can_fail(*plain) || input->type == type) return plain;
  return make_call("cast_or_null",
                   {prepared_for_cast(std::move(input), type), make_constant(Value::null(type)), make_session_zone()});
}

ExprPtr with_type(ExprPtr input, Type type) {
  if (input->type.postgres_id == type.postgres_id) return input;
  Expr marked = *input;
  marked.type = type;
  return share(std::move(marked));
}

ExprPtr make_session_zone() {
  return make_constant(Value::text(SessionZone::current().name()));
}

ExprPtr make_zoned(ExprPtr input, TimeZone zone) {
  const Type type = input->type.in_zone(zone.id());
  return type == input->type ? input : make_node(ExprKind::Cast, type, {std::move(input)});
}

ExprPtr make_assignment(ExprPtr input, Type type, std::string_view column_name) {
  if (!is_adaptable(*input) && !is_assignable(input->type, type)) {
    throw Error(sqlstate::datatype_mismatch, "column \"{}\" is {}, but the value is {}; add a CAST", column_name,
                type.name(), input->type.name());
  }
  return make_cast(std::move(input), type);
}

ExprPtr make_condition(ExprPtr input, std::string_view clause) {
  if (input->type.id != TypeId::Boolean && !is_adaptable(*input)) {
    throw Error(sqlstate::datatype_mismatch, "{} needs a BOOLEAN, not {}", clause, input->type.name());
  }
  return make_cast(std::move(input), TypeId::Boolean);
}

ExprPtr make_comparison_key(ExprPtr input) {
  if (input->type.id == TypeId::Jsonb) return make_call("jsonb_key", {std::move(input)});
  const bool is_key = input->type.id != TypeId::Interval || function_name(*input) == "justify_interval";
  return is_key ? input : make_call("justify_interval", {std::move(input)});
}

ExprPtr make_compare(Comparison comparison, ExprPtr left, ExprPtr right) {
  return share({.kind = ExprKind::Compare,
                .type = TypeId::Boolean,
                .comparison = comparison,
                .children = comparable_operands({std::move(left), std::move(right)})});
}

ExprPtr make_and(Exprs terms) {
  return make_connective(ExprKind::And, std::move(terms));
}

ExprPtr make_or(Exprs terms) {
  return make_connective(ExprKind::Or, std::move(terms));
}

ExprPtr make_not(ExprPtr input) {
  return make_node(ExprKind::Not, TypeId::Boolean, {make_condition(std::move(input), "NOT")});
}

ExprPtr make_is_null(ExprPtr input) {
  return make_node(ExprKind::IsNull, TypeId::Boolean, {std::move(input)});
}

ExprPtr make_in_list(ExprPtr input, Exprs list) {
  if (list.empty()) return make_constant(Value::boolean(false));
  list.insert(list.begin(), std::move(input));
  return make_node(ExprKind::InList, TypeId::Boolean, comparable_operands(std::move(list)));
}

ExprPtr make_in_set(ExprPtr input, ValueSet set) {
  const Type type = set.type();
  return share({.kind = ExprKind::InSet,
                .type = TypeId::Boolean,
                .children = {make_cast(std::move(input), type)},
                .set = std::make_shared<const ValueSet>(std::move(set))});
}

ExprPtr make_case(Exprs branches, ExprPtr otherwise) {
  branches.push_back(otherwise ? std::move(otherwise) : make_constant(Value()));
  const auto is_result = [&](size_t index) { return index % 2 == 1 || index + 1 == branches.size(); };
  Exprs results;
  for (size_t i = 0; i < branches.size(); ++i) {
    if (is_result(i)) results.push_back(branches[i]);
  }
  const Type type = common_type(results, "CASE");
  for (size_t i = 0; i < branches.size(); ++i) {
    branches[i] = is_result(i) ? make_cast(branches[i], type) : make_condition(branches[i], "WHEN");
  }
  return branches.size() == 1 ? branches[0] : make_node(ExprKind::Case, type, std::move(branches));
}

ExprPtr make_coalesce(Exprs inputs) {
  if (inputs.empty()) throw Error(sqlstate::undefined_function, "coalesce needs an argument");
  const Type type = common_type(inputs, "COALESCE");
  cast_all(inputs, type);
  return inputs.size() == 1 ? inputs[0] : make_node(ExprKind::Coalesce, type, std::move(inputs));
}

std::optional<Type> bind_overload(const Function& function, Exprs& arguments) {
  return function.bind ? function.bind(arguments) : bind_parameters(function, arguments);
}

ExprPtr make_call(std::string_view name, Exprs arguments) {
  const std::string lower_name = lower_case(name);
  const std::span<const Function> overloads = functions_named(lower_name);
  if (overloads.empty()) {
    throw Error(sqlstate::undefined_function, "no function \"{}\"{}", name, suggestion_for(name, function_names()));
  }
  const PostgresOperands operands(arguments);
  for (const Function& function : overloads) {
    if (function.expand) {
      if (ExprPtr expansion = function.expand(arguments))
        return lower_name == "extract" ? with_type(expansion, operands.mark_call(lower_name, expansion->type))
                                       : expansion;
    } else if (const auto type = bind_overload(function, arguments)) {
      return share({.kind = ExprKind::Call,
                    .type = operands.mark_call(lower_name, *type),
                    .function = &function,
                    .children = std::move(arguments)});
    }
  }
  refuse_arguments(overloads[0], lower_name, arguments);
}

Type common_type(const Exprs& inputs, std::string_view what) {
  if (const auto type = shared_type(inputs)) return *type;
  const auto [first, second] = clashing_types(inputs);
  throw Error(sqlstate::datatype_mismatch, "{} cannot mix {} and {}; add a CAST", what, first, second);
}

ExprPtr make_named_call(std::string_view name, Exprs arguments, std::span<const std::string> names) {
  const std::span<const Function> overloads = functions_named(name);
  const auto function =
      std::ranges::find_if(overloads, [](const Function& known) { return !known.parameter_names.empty(); });
  if (function == overloads.end())
    throw Error(sqlstate::undefined_function, "there is no function {} that takes named arguments", name);
  const std::vector<std::string>& known = function->parameter_names;
  const size_t positional = arguments.size() - names.size();
  Exprs placed(arguments.begin(), arguments.begin() + static_cast<ptrdiff_t>(positional));
  placed.resize(std::max(positional, known.size()));
  for (size_t i = 0; i < names.size(); ++i) {
    const size_t position = std::ranges::find(known, lower_case(names[i])) - known.begin();
    if (position == known.size())
      throw Error(sqlstate::undefined_function, "{} has no parameter \"{}\"{}", name, names[i],
                  suggestion_for(names[i], known));
    if (placed[position]) throw Error(sqlstate::syntax_error, "the parameter \"{}\" is given twice", names[i]);
    placed[position] = arguments[positional + i];
  }
  const size_t required = known.size() - function->defaults.size();
  for (size_t i = 0; i < known.size(); ++i) {
    if (placed[i]) continue;
    if (i < required) throw Error(sqlstate::undefined_function, "{} needs its parameter \"{}\"", name, known[i]);
    placed[i] = make_constant(function->defaults[i - required]);
  }
  return make_call(name, std::move(placed));
}

ExprPtr make_simple_case(const ExprPtr& operand, Exprs branches, ExprPtr otherwise) {
  if (!is_volatile(*operand)) {
    for (size_t i = 0; i < branches.size(); i += 2) branches[i] = make_compare(Comparison::Equal, operand, branches[i]);
    return make_case(std::move(branches), std::move(otherwise));
  }
  // The operand must be evaluated once, so its position among the values picks the result.
  Exprs compared{operand};
  Exprs choices{nullptr};
  for (size_t i = 0; i < branches.size(); ++i) (i % 2 == 0 ? compared : choices).push_back(branches[i]);
  compared = comparable_operands(std::move(compared));
  choices[0] = make_call("array_position", {make_call("array_of", {compared.begin() + 1, compared.end()}), compared[0],
                                            make_constant(Value::bigint(1)), make_constant(Value::boolean(false))});
  choices.push_back(otherwise ? std::move(otherwise) : make_constant(Value()));
  return make_call("choose", std::move(choices));
}

}  // namespace coppice::expression
