#include "expression/tree/serialize.h"

#include "common/runtime/error.h"
#include "expression/functions/function.h"
#include "expression/tree/build.h"
#include "expression/tree/node.h"
#include "expression/tree/session_zone.h"

// A node is its kind, its type, its children, and then what its kind adds.
namespace coppice::expression {
namespace {

/// More than any statement may nest.
constexpr int deepest_tree = 4000;

[[noreturn]] void refuse(std::string_view reason) {
  throw Error(sqlstate::data_corrupted, "a stored expression is damaged: {}", reason);
}

void write_set(ByteWriter& out, const ValueSet& set) {
  out.fixed<uint8_t>(set.has_null());
  out.count(set.ranges().size());
  for (const ValueRange& range : set.ranges()) {
    out.value(range.low.value_or(Value::null(set.type())));
    out.value(range.high.value_or(Value::null(set.type())));
  }
}

ValueSet read_set(ByteReader& in, Type type) {
  const auto read_bound = [&] {
    Value bound = in.value();
    if (bound.type() != type) refuse("a bound has the wrong type");
    return bound.is_null() ? std::nullopt : std::optional(std::move(bound));
  };
  const bool has_null = in.fixed<uint8_t>() != 0;
  std::vector<ValueRange> ranges;
  for (uint64_t left = in.count(); left > 0; --left) ranges.push_back({read_bound(), read_bound()});
  return {type, std::move(ranges), has_null};
}

/// Finds the overload that gives the stored type. Macros are skipped: they came after the call was stored, and would
/// change what it computes. The type is the stored one, which a parameter in place of a constant may have decided.
ExprPtr read_call(ByteReader& in, Type type, const Exprs& children) {
  for (const Function& function : functions_named(in.text())) {
    Exprs arguments = children;
    const auto result = function.expand ? std::nullopt : bind_overload(function, arguments);
    if (!result || arguments.size() != children.size()) continue;
    if (result->id != type.id && !(function.name == "date_part" && type.id == TypeId::Double)) continue;
    return std::make_shared<const Expr>(
        Expr{.kind = ExprKind::Call, .type = type, .function = &function, .children = std::move(arguments)});
  }
  refuse("a call has changed");
}

bool takes_children(ExprKind kind, size_t count) {
  if (kind <= ExprKind::Column) return count == 0;
  if (kind == ExprKind::Compare) return count == 2;
  if (kind == ExprKind::Case) return count % 2 == 1;
  const bool unary =
      kind == ExprKind::Cast || kind == ExprKind::Not || kind == ExprKind::IsNull || kind == ExprKind::InSet;
  return unary ? count == 1 : kind == ExprKind::Call || count >= 2;
}

/// Goes through the builders, so that whatever comes back is well typed.
ExprPtr rebuild(ByteReader& in, ExprKind kind, Type type, const Exprs& children) {
  switch (kind) {
    case ExprKind::Constant:
      return make_constant(in.value());
    case ExprKind::Column: {
      const ColumnKey column = in.count();
      return make_column(column, type, std::string(in.text()));
    }
    case ExprKind::Cast:
      return make_cast(children[0], type);
    case ExprKind::Compare: {
      const auto comparison = in.fixed<Comparison>();
      if (comparison > Comparison::NotDistinct) refuse("unknown comparison");
      return with_children(*make_compare(comparison, children[0], children[1]), children);
    }
    case ExprKind::And:
      return make_and(children);
    case ExprKind::Or:
      return make_or(children);
    case ExprKind::Not:
      return make_not(children[0]);
    case ExprKind::IsNull:
      return make_is_null(children[0]);
    case ExprKind::InList:
      return with_children(*make_in_list(children[0], {children.begin() + 1, children.end()}), children);
    case ExprKind::InSet:
      return make_in_set(children[0], read_set(in, children[0]->type));
    case ExprKind::Case:
      return make_case({children.begin(), children.end() - 1}, children.back());
    case ExprKind::Coalesce:
      return make_coalesce(children);
    case ExprKind::Call:
      return read_call(in, type, children);
    default:
      refuse("unknown kind");
  }
}

ExprPtr read_node(ByteReader& in, int depth) {
  if (depth > deepest_tree) refuse("it is nested too deeply");
  const auto kind = in.fixed<ExprKind>();
  const Type type = in.type();
  Exprs children;
  for (uint64_t left = in.count(); left > 0; --left) children.push_back(read_node(in, depth + 1));
  if (!takes_children(kind, children.size())) refuse("wrong number of operands");
  if (kind == ExprKind::Compare || kind == ExprKind::InList) {
    for (const ExprPtr& child : children) {
      if (child->type != children[0]->type) refuse("compared types differ");
    }
  }
  ExprPtr expr = rebuild(in, kind, type, children);
  if (expr->type != type) refuse("wrong type");
  return expr;
}

}  // namespace

void write_expr(ByteWriter& out, const Expr& expr) {
  if (expr.kind == ExprKind::Parameter) throw Bug("a parameter cannot be stored");
  out.fixed(expr.kind);
  out.type(expr.type);
  out.count(expr.children.size());
  for (const ExprPtr& child : expr.children) write_expr(out, *child);
  if (expr.kind == ExprKind::Constant) out.value(expr.value);
  if (expr.kind == ExprKind::Compare) out.fixed(expr.comparison);
  if (expr.kind == ExprKind::InSet) write_set(out, *expr.set);
  if (expr.kind == ExprKind::Call) out.text(expr.function->name);
  if (expr.kind == ExprKind::Column) {
    out.count(expr.column);
    out.text(expr.name);
  }
}

ExprPtr read_expr(ByteReader& in) {
  const SessionZone utc{TimeZone()};
  try {
    return read_node(in, 0);
  } catch (const Error& error) {
    if (!error.state().code.starts_with("42")) throw;
    refuse(error.what());
  }
}

}  // namespace coppice::expression
