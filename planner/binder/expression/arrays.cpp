#include "planner/binder/expression/arrays.h"

#include <algorithm>

#include "common/text/names.h"
#include "expression/tree/build.h"
#include "parser/syntax_error.h"
#include "planner/binder/expression/expressions.h"
#include "planner/binder/query/queries.h"
#include "planner/binder/query/subqueries.h"

namespace coppice::planner::binder {
namespace {

using namespace expression;
using Kind = ast::Expr::Kind;

/// Reads PostgreSQL's spelling of an array of one dimension.
class ArrayText {
 public:
  explicit ArrayText(std::string_view text) : whole_(text), rest_(text) {}

  Exprs elements() {
    Exprs found;
    if (!take('{')) refuse();
    if (!take('}')) {
      do {
        found.push_back(element());
      } while (take(','));
      if (!take('}')) refuse();
    }
    if (rest_.find_first_not_of(spaces) != std::string_view::npos) refuse();
    return found;
  }

 private:
  static constexpr std::string_view spaces = " \t\n\r";

  [[noreturn]] void refuse() const {
    throw Error(sqlstate::invalid_text_representation, "\"{:.40}\" is not an array such as {{1,2}}", whole_);
  }

  bool take(char symbol) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(spaces), rest_.size()));
    if (!rest_.starts_with(symbol)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  ExprPtr element() {
    if (take('{')) throw parser::not_supported("arrays of several dimensions");
    const bool quoted = take('"');
    const std::string_view ends = quoted ? "\"" : ",{}\"";
    std::string text;
    size_t escaped_length = 0;
    for (; !rest_.empty() && ends.find(rest_[0]) == std::string_view::npos; rest_.remove_prefix(1)) {
      if (rest_[0] == '\\' && rest_.size() > 1) {
        rest_.remove_prefix(1);
        escaped_length = text.size() + 1;
      }
      text += rest_[0];
    }
    if (!quoted) text.resize(std::max(text.find_last_not_of(spaces) + 1, escaped_length));
    if (quoted ? !take('"') : text.empty()) refuse();
    return !quoted && escaped_length == 0 && same_name(text, "null") ? make_constant({}) : make_untyped_text(text);
  }

  std::string_view whole_;
  std::string_view rest_;
};

/// array_to_string(ARRAY(query), separator) is a string_agg.
ExprPtr bind_joined_rows(Scope& scope, const ast::Expr& array, const ast::Expr& separator) {
  Relation query = bind_subquery(scope, array);
  if (query.columns.size() != 1) throw Error(sqlstate::syntax_error, "the query of ARRAY must return one column");
  const ExprPtr text = make_cast(query.columns[0].expr, TypeId::Varchar);
  const AggregateOutput joined{
      scope.binder.new_key(),
      make_aggregate("string_agg",
                     {text, bind_expression(scope, separator, {.name = "a separator", .subqueries = false})})};
  Relation result = project(scope.binder, make_plan(AggregateNode{{}, {joined}}, std::move(query.plan)),
                            {{"array_to_string", make_coalesce({column_of(joined), make_untyped_text("")})}});
  return add_subquery(scope, {result.columns[0].expr, std::move(result.plan), JoinKind::Single});
}

}  // namespace

std::optional<Exprs> bind_elements(Scope& scope, const ast::Expr& array) {
  if (array.kind == Kind::Array && !array.query) return bind_operands(scope, array.operands);
  if (array.kind == Kind::Cast && array.type.is_array) {
    std::optional<Exprs> elements = bind_elements(scope, array.operands[0]);
    if (!elements) return elements;
    for (ExprPtr& element : *elements) element = cast_to(std::move(element), array.type);
    return elements;
  }
  if (array.kind == Kind::Literal || array.kind == Kind::Parameter) {
    const Value& text = scope.binder.fixed_literal(array.slot);
    if (text.is_null()) return std::nullopt;
    if (text.type().id == TypeId::Varchar) {
      const std::string_view written = text.as<std::string_view>();
      scope.binder.charge(std::ranges::count(written, ','));
      return ArrayText(written).elements();
    }
  }
  bind_null_array(scope, array);
  return std::nullopt;
}

ExprPtr bind_null_array(Scope& scope, const ast::Expr& array) {
  if (bind_operand(scope, array)->type.id != TypeId::Null)
    throw parser::not_supported("arrays, other than after ANY and ALL");
  return make_constant({});
}

ExprPtr bind_array_function(Scope& scope, const ast::Expr& call) {
  const std::string& name = call.name;
  const ast::Exprs& operands = call.operands;
  if (operands.size() != 2 || (name != "array_to_string" && name != "array_length" && name != "array_upper"))
    return nullptr;
  if (name == "array_to_string" && operands[0].kind == Kind::Array && operands[0].query)
    return bind_joined_rows(scope, operands[0], operands[1]);
  return bind_null_array(scope, operands[0]);
}

}  // namespace coppice::planner::binder
