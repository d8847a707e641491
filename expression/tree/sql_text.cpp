// to_sql of expression/tree/expr.h.
#include <fmt/core.h>
#include <cmath>

#include "common/text/value_text.h"
#include "expression/functions/function.h"
#include "expression/tree/expr.h"
#include "expression/tree/node.h"

namespace coppice::expression {
namespace {

/// How tightly a piece of text binds, from loose to tight, as in PostgreSQL's grammar.
enum class Precedence : uint8_t { Or, And, Not, Is, Compare, In, Operator, Sum, Product, Power, Sign, Atom };

struct Text {
  std::string sql;
  Precedence precedence = Precedence::Atom;

  /// In brackets, unless it binds more tightly than `outer`.
  std::string inside(Precedence outer) const { return precedence > outer ? sql : "(" + sql + ")"; }
};

Text text_of(const Expr& expr);

std::string joined(std::span<const std::string> parts, std::string_view separator) {
  std::string result;
  for (const std::string& part : parts) result.append(result.empty() ? "" : separator).append(part);
  return result;
}

std::string list_of(std::span<const ExprPtr> exprs) {
  std::string result;
  for (const ExprPtr& expr : exprs) result.append(result.empty() ? "" : ", ").append(text_of(*expr).sql);
  return result;
}

Text connected(std::span<const Text> terms, Precedence connective) {
  if (terms.empty()) return {connective == Precedence::And ? "true" : "false"};
  if (terms.size() == 1) return terms[0];
  std::vector<std::string> parts;
  parts.reserve(terms.size());
  for (const Text& term : terms) parts.push_back(term.inside(Precedence::And));
  return {joined(parts, connective == Precedence::And ? " AND " : " OR "), connective};
}

Text infix(const Text& left, std::string_view symbol, const Text& right, Precedence precedence) {
  const bool chains = precedence >= Precedence::Operator && left.precedence == precedence;
  return {(chains ? left.sql : left.inside(precedence)) + " " + std::string(symbol) + " " + right.inside(precedence),
          precedence};
}

/// The value before `bound`, where that is the one a person would have written.
std::optional<Value> readable_predecessor(const Value& bound, bool is_upper) {
  const Type type = bound.type();
  if (type.physical() == Physical::Text) {
    const auto text = bound.as<std::string_view>();
    return text.ends_with('\0') ? std::optional(Value::of(type, text.substr(0, text.size() - 1))) : std::nullopt;
  }
  const bool is_double = type.id == TypeId::Double;
  if (is_double && std::isnan(bound.as<double>())) return std::nullopt;
  Value before =
      is_double ? Value::real(std::nextafter(bound.as<double>(), -HUGE_VAL)) : Value::of(type, bound.as<Int128>() - 1);
  if (type.id == TypeId::Interval) return (bound.as<int64_t>() & 0xffff) == 1 ? std::optional(before) : std::nullopt;
  if (is_double || type.is_timestamp() || type.id == TypeId::Time) {
    return to_text(before).size() < to_text(bound).size() ? std::optional(before) : std::nullopt;
  }
  return is_upper ? std::optional(before) : std::nullopt;
}

Text range_text(const Text& tested, const ValueRange& range) {
  const auto below_low = range.low ? readable_predecessor(*range.low, false) : std::nullopt;
  const auto last = range.high ? readable_predecessor(*range.high, true) : std::nullopt;
  if (range.low && !below_low && last) {
    return {tested.inside(Precedence::In) + " BETWEEN " + to_sql(*range.low) + " AND " + to_sql(*last), Precedence::In};
  }
  std::vector<Text> bounds;
  if (range.low) {
    bounds.push_back(
        infix(tested, below_low ? ">" : ">=", {to_sql(below_low.value_or(*range.low))}, Precedence::Compare));
  }
  if (range.high) {
    bounds.push_back(infix(tested, last ? "<=" : "<", {to_sql(last.value_or(*range.high))}, Precedence::Compare));
  }
  return connected(bounds, Precedence::And);
}

Text membership(const Text& tested, std::span<const std::string> values, bool negated) {
  if (values.size() == 1) return infix(tested, negated ? "<>" : "=", {values[0]}, Precedence::Compare);
  return {tested.inside(Precedence::In) + (negated ? " NOT IN (" : " IN (") + joined(values, ", ") + ")",
          Precedence::In};
}

/// The alternatives that make up the values of `set`, leaving NULL aside.
std::vector<Text> value_alternatives(const Text& tested, const ValueSet& set) {
  std::vector<std::string> values;
  if (set.type().id == TypeId::Boolean) {
    for (const bool member : {false, true}) {
      if (set.contains(Value::boolean(member))) values.push_back(to_sql(Value::boolean(member)));
    }
    return values.empty() ? std::vector<Text>() : std::vector{membership(tested, values, false)};
  }
  if (set.has_every_value()) return {{tested.inside(Precedence::Compare) + " IS NOT NULL", Precedence::Is}};
  const ValueSet others = set.complement();
  for (const ValueRange& range : others.ranges()) {
    if (is_single_value(range)) values.push_back(to_sql(*range.low));
  }
  if (values.size() == others.ranges().size()) return {membership(tested, values, true)};
  values.clear();
  std::vector<Text> alternatives;
  for (const ValueRange& range : set.ranges()) {
    if (is_single_value(range)) {
      values.push_back(to_sql(*range.low));
    } else {
      alternatives.push_back(range_text(tested, range));
    }
  }
  if (!values.empty()) alternatives.insert(alternatives.begin(), membership(tested, values, false));
  return alternatives;
}

Text set_text(const Expr& expr) {
  const Text tested = text_of(*expr.children[0]);
  std::vector<Text> alternatives = value_alternatives(tested, *expr.set);
  if (expr.set->has_null()) alternatives.push_back({tested.inside(Precedence::Compare) + " IS NULL", Precedence::Is});
  return connected(alternatives, Precedence::Or);
}

Text case_text(const Exprs& children) {
  std::string sql = "CASE";
  for (size_t i = 0; i + 1 < children.size(); i += 2) {
    sql.append(" WHEN ").append(text_of(*children[i]).sql).append(" THEN ").append(text_of(*children[i + 1]).sql);
  }
  if (!is_null_constant(*children.back())) sql.append(" ELSE ").append(text_of(*children.back()).sql);
  return {sql + " END"};
}

Text like_text(const Expr& call) {
  const std::string_view keyword = call.function->name == "like" ? "LIKE" : "ILIKE";
  Text text = infix(text_of(*call.children[0]), keyword, text_of(*call.children[1]), Precedence::In);
  const Value* escape = constant_of(*call.children[2]);
  if (!escape || *escape != Value::text("\\"))
    text.sql += " ESCAPE " + text_of(*call.children[2]).inside(Precedence::In);
  return text;
}

Precedence precedence_of_operator(std::string_view symbol) {
  if (symbol == "+" || symbol == "-") return Precedence::Sum;
  if (symbol == "*" || symbol == "/" || symbol == "%") return Precedence::Product;
  return symbol == "^" ? Precedence::Power : Precedence::Operator;
}

Text call_text(const Expr& call) {
  const std::string_view name = call.function->name;
  if (name == "like" || name == "ilike") return like_text(call);
  if (name == "cast_in_zone" || name == "cast_or_null") {
    return {fmt::format("{}({}, CAST(NULL AS {}), {})", name, text_of(*call.children[0]).sql, call.type.name(),
                        text_of(*call.children[2]).sql)};
  }
  if (name == "array_of") return {"ARRAY[" + list_of(call.children) + "]"};
  if (!is_operator(name)) return {std::string(name) + "(" + list_of(call.children) + ")"};
  const Text first = text_of(*call.children[0]);
  if (call.children.size() == 1)
    return {std::string(name) + first.inside(Precedence::Sign), name == "~" ? Precedence::In : Precedence::Sign};
  return infix(first, name, text_of(*call.children[1]), precedence_of_operator(name));
}

Text text_of(const Expr& expr) {
  const auto child = [&](size_t index) { return text_of(*expr.children[index]); };
  switch (expr.kind) {
    case ExprKind::Constant: {
      std::string literal = to_sql(expr.value);
      const Precedence precedence = literal.starts_with('-') ? Precedence::Sign : Precedence::Atom;
      return {std::move(literal), precedence};
    }
    case ExprKind::Parameter:
      return {"$" + std::to_string(expr.slot + 1)};
    case ExprKind::Column:
      return {quote_name(expr.name)};
    case ExprKind::Cast:
      return {"CAST(" + child(0).sql + " AS " + expr.type.name() + ")"};
    case ExprKind::Compare:
      return {infix(child(0), symbol_of(expr.comparison), child(1), Precedence::Compare).sql,
              compares_nulls(expr.comparison) ? Precedence::Is : Precedence::Compare};
    case ExprKind::And:
    case ExprKind::Or: {
      std::vector<Text> terms;
      terms.reserve(expr.children.size());
      for (const ExprPtr& term : expr.children) terms.push_back(text_of(*term));
      return connected(terms, expr.kind == ExprKind::And ? Precedence::And : Precedence::Or);
    }
    case ExprKind::Not:
      return {"NOT " + child(0).inside(Precedence::In), Precedence::Not};
    case ExprKind::IsNull:
      return {child(0).inside(Precedence::In) + " IS NULL", Precedence::Is};
    case ExprKind::InList:
      return {child(0).inside(Precedence::In) + " IN (" + list_of(std::span(expr.children).subspan(1)) + ")",
              Precedence::In};
    case ExprKind::InSet:
      return set_text(expr);
    case ExprKind::Case:
      return case_text(expr.children);
    case ExprKind::Coalesce:
      return {"coalesce(" + list_of(expr.children) + ")"};
    case ExprKind::Call:
      break;
  }
  return call_text(expr);
}

}  // namespace

std::string to_sql(const Expr& expr) {
  return text_of(expr).sql;
}

}  // namespace coppice::expression
