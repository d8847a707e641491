// normalize_filter of expression/rewrite/simplify.h. Each function here gives an expression that is true on the same
// rows as its input is `wanted`; on the others it may be false or NULL.
#include <algorithm>

#include "common/text/utf8.h"
#include "expression/functions/calls.h"
#include "expression/functions/function.h"
#include "expression/functions/text/like_pattern.h"
#include "expression/rewrite/filter_terms.h"
#include "expression/rewrite/preimage.h"
#include "expression/rewrite/simplify.h"
#include "expression/tree/build.h"
#include "expression/tree/node.h"

namespace coppice::expression {
namespace {

ExprPtr where_it_is(bool wanted, const ExprPtr& condition);

bool is_predicate(const Expr& expr) {
  return expr.kind >= ExprKind::Compare && expr.kind <= ExprKind::InSet;
}

ExprPtr where_in(const ExprPtr& tested, ValueSet set) {
  if (tested->kind == ExprKind::Cast) {
    const ExprPtr& input = tested->children[0];
    if (auto moved = preimage_of_widening(set, input->type)) return where_in(input, std::move(*moved));
  }
  // Comparing a TIMESTAMP with an instant converts it from the session's zone.
  if (tested->type.id == TypeId::TimestampTz && function_name(*tested) == "timezone") {
    const Value* name = constant_of(*tested->children[0]);
    const auto zone =
        name && name->type().id == TypeId::Varchar ? TimeZone::find(name->as<std::string_view>()) : std::nullopt;
    if (auto moved = zone ? local_times_of(set, *zone) : std::nullopt)
      return where_in(tested->children[1], std::move(*moved));
  }
  if (tested->type.id == TypeId::Boolean) {
    const bool has_true = set.contains(Value::boolean(true));
    const bool has_false = set.contains(Value::boolean(false));
    if (is_predicate(*tested) && has_true != has_false && !set.has_null()) return where_it_is(has_true, tested);
    std::vector<ValueRange> ranges;
    if (has_true != has_false) ranges.push_back({Value::boolean(has_true), successor_of(Value::boolean(has_true))});
    if (has_true && has_false) ranges.emplace_back();
    set = ValueSet(TypeId::Boolean, std::move(ranges), set.has_null());
  }
  return set_term(tested, std::move(set));
}

/// For a test that is NULL on NULL, and otherwise whether the value is in `values`.
ExprPtr where_member(bool wanted, const ExprPtr& tested, ValueSet values) {
  return where_in(tested, wanted ? std::move(values) : values.with_null(true).complement());
}

ValueSet values_that_compare(Comparison comparison, const Value& bound) {
  const Type type = bound.type();
  switch (comparison) {
    case Comparison::Less:
      return ValueSet::below(bound);
    case Comparison::LessOrEqual:
      return ValueSet::at_most(bound);
    case Comparison::Greater:
      return ValueSet::above(bound);
    case Comparison::GreaterOrEqual:
      return ValueSet::at_least(bound);
    case Comparison::NotEqual:
      return ValueSet::of(type, {&bound, 1}).with_null(true).complement();
    case Comparison::Distinct:
      return values_that_compare(Comparison::NotDistinct, bound).complement();
    default:
      return bound.is_null() ? ValueSet::only_null(type) : ValueSet::of(type, {&bound, 1});
  }
}

ExprPtr where_compared(Comparison comparison, const ExprPtr& left, const ExprPtr& right) {
  if (left->kind == ExprKind::Constant && right->kind != ExprKind::Constant) {
    return where_compared(mirrored(comparison), right, left);
  }
  if (right->kind != ExprKind::Constant) return simplify(make_compare(comparison, left, right));
  if (right->value.is_null() && !compares_nulls(comparison)) return constant_term(false);
  ValueSet values = values_that_compare(comparison, right->value);
  if (left->kind == ExprKind::Constant) return constant_term(values.contains(left->value));
  return where_in(left, std::move(values));
}

ExprPtr as_written(bool wanted, const ExprPtr& condition) {
  return wanted ? condition : make_not(condition);
}

ExprPtr where_listed(bool wanted, const ExprPtr& in_list) {
  const ExprPtr& tested = in_list->children[0];
  std::vector<Value> values;
  values.reserve(in_list->children.size());
  Exprs terms;
  for (const ExprPtr& item : std::span(in_list->children).subspan(1)) {
    if (constant_of(*item) && tested->kind != ExprKind::Constant) {
      values.push_back(item->value);
    } else {
      terms.push_back(where_compared(wanted ? Comparison::Equal : Comparison::NotEqual, tested, item));
    }
  }
  if (!terms.empty() && is_volatile(*tested)) return as_written(wanted, in_list);
  if (!values.empty()) terms.insert(terms.begin(), where_member(wanted, tested, ValueSet::of(tested->type, values)));
  return wanted ? any_term(terms) : all_terms(terms);
}

/// The bound above is text too: the prefix with its last character moved on by one.
ValueSet texts_starting_with(std::string_view prefix) {
  ValueRange range{Value::text(prefix), std::nullopt};
  while (!prefix.empty() && !range.high) {
    const char32_t next = utf8::decode(utf8::take_last(prefix)) + 1;
    if (next > utf8::last_code_point) continue;
    const utf8::Encoded encoded(next == utf8::first_surrogate ? utf8::last_surrogate + 1 : next);
    range.high = Value::text(std::string(prefix).append(encoded.text()));
  }
  return {TypeId::Varchar, {std::move(range)}, false};
}

ExprPtr where_called(bool wanted, const ExprPtr& call) {
  const std::string_view name = function_name(*call);
  if (name != "like" && name != "starts_with") return as_written(wanted, call);
  const ExprPtr& tested = call->children[0];
  const Value* text = constant_of(*call->children[1]);
  if (!text || !constant_of(*call->children.back()) || is_volatile(*tested)) return as_written(wanted, call);
  if (name == "starts_with") return where_member(wanted, tested, texts_starting_with(text->as<std::string_view>()));
  const LikePattern pattern(text->as<std::string_view>(), call->children[2]->value.as<std::string_view>());
  if (pattern.is_literal()) {
    return where_member(wanted, tested, values_that_compare(Comparison::Equal, Value::text(pattern.prefix())));
  }
  if (pattern.is_prefix()) return where_member(wanted, tested, texts_starting_with(pattern.prefix()));
  if (!wanted || pattern.prefix().empty()) return as_written(wanted, call);
  return all_terms({where_in(tested, texts_starting_with(pattern.prefix())), call});
}

ExprPtr where_it_is(bool wanted, const ExprPtr& condition) {
  const Exprs& children = condition->children;
  switch (condition->kind) {
    case ExprKind::Constant:
      return constant_term(!condition->value.is_null() && condition->value.is_true() == wanted);
    case ExprKind::Column:
      return where_in(condition, values_that_compare(Comparison::Equal, Value::boolean(wanted)));
    case ExprKind::Not:
      return where_it_is(!wanted, children[0]);
    case ExprKind::And:
    case ExprKind::Or: {
      Exprs terms;
      terms.reserve(children.size());
      for (const ExprPtr& child : children) terms.push_back(where_it_is(wanted, child));
      return wanted == (condition->kind == ExprKind::And) ? all_terms(terms) : any_term(terms);
    }
    case ExprKind::Compare:
      return where_compared(wanted ? condition->comparison : negated(condition->comparison), children[0], children[1]);
    case ExprKind::IsNull:
      return where_in(children[0], (wanted ? ValueSet::only_null : ValueSet::not_null)(children[0]->type));
    case ExprKind::InSet: {
      const bool is_normal = children[0]->kind != ExprKind::Cast && children[0]->type.id != TypeId::Boolean &&
                             !condition->set->is_empty() && !condition->set->has_every_value();
      if (wanted && is_normal) return condition;
      return where_in(children[0], wanted ? *condition->set : condition->set->complement());
    }
    case ExprKind::InList:
      return where_listed(wanted, condition);
    default:
      return where_called(wanted, condition);
  }
}

}  // namespace

Exprs normalize_filter(const ExprPtr& condition) {
  const ExprPtr normal = where_it_is(true, simplify(condition));
  if (normal->kind == ExprKind::Constant && normal->value.is_true()) return {};
  return normal->kind == ExprKind::And ? normal->children : Exprs{normal};
}

}  // namespace coppice::expression
