#include "planner/binder/expression/windows.h"

#include <algorithm>

#include "common/text/names.h"
#include "expression/functions/calls.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"
#include "parser/syntax_error.h"
#include "planner/binder/expression/expressions.h"
#include "planner/binder/query/subqueries.h"

namespace coppice::planner::binder {
namespace {

using namespace expression;
using WindowKind = WindowCall::Kind;
using Unit = WindowCall::Unit;

struct WindowFunction {
  std::string_view name;
  WindowKind kind;
  size_t least_arguments = 0;
  size_t most_arguments = 0;
};

constexpr WindowFunction window_functions[] = {
    {"row_number", WindowKind::RowNumber},
    {"rank", WindowKind::Rank},
    {"dense_rank", WindowKind::DenseRank},
    {"percent_rank", WindowKind::PercentRank},
    {"cume_dist", WindowKind::CumeDist},
    {"ntile", WindowKind::Ntile, 1, 1},
    {"lag", WindowKind::Lag, 1, 3},
    {"lead", WindowKind::Lead, 1, 3},
    {"first_value", WindowKind::FirstValue, 1, 1},
    {"last_value", WindowKind::LastValue, 1, 1},
    {"nth_value", WindowKind::NthValue, 2, 2},
};

constexpr Clause window_clause{.name = "a window", .aggregates = true};

const WindowFunction* find_function(std::string_view name) {
  const auto* found = std::ranges::find(window_functions, name, &WindowFunction::name);
  return found == std::end(window_functions) ? nullptr : found;
}

ExprPtr as_count(ExprPtr expr, std::string_view what) {
  if (!expr->type.is_integer() && !expr->untyped && expr->type.id != TypeId::Null)
    throw Error(sqlstate::datatype_mismatch, "{} needs an integer, not {}", what, expr->type.name());
  return make_cast(std::move(expr), TypeId::BigInt);
}

void bind_function(Scope& scope, const ast::Expr& call, const WindowFunction& function, WindowCall& bound) {
  const ast::CallClauses& clauses = *call.clauses;
  if (clauses.star || clauses.distinct || clauses.filter || !clauses.order.empty())
    throw Error(sqlstate::wrong_object_type, "{} is no aggregate, so it takes no *, DISTINCT, ORDER BY or FILTER",
                call.name);
  Exprs arguments = bind_expressions(scope, call.operands, window_clause);
  if (arguments.size() < function.least_arguments || arguments.size() > function.most_arguments)
    throw Error(sqlstate::undefined_function, "function {} does not take {} arguments", call.name, arguments.size());

  bound.kind = function.kind;
  bound.ignore_nulls = clauses.ignore_nulls;
  if (bound.kind == WindowKind::Lag || bound.kind == WindowKind::Lead) {
    if (arguments.size() < 2) arguments.push_back(make_constant(Value::bigint(1)));
    if (arguments.size() < 3) arguments.push_back(make_constant({}));
    const Type type = common_type({arguments[0], arguments[2]}, call.name);
    arguments = {make_cast(arguments[0], type), as_count(arguments[1], call.name), make_cast(arguments[2], type)};
  } else if (bound.kind == WindowKind::Ntile || bound.kind == WindowKind::NthValue) {
    arguments.back() = as_count(arguments.back(), call.name);
  }
  const bool is_fraction = bound.kind == WindowKind::PercentRank || bound.kind == WindowKind::CumeDist;
  bound.type = is_fraction ? TypeId::Double : TypeId::BigInt;
  if (!arguments.empty()) bound.type = arguments[0]->type;
  if (bound.kind == WindowKind::Ntile) bound.type = bound.type.known_to_postgres_as(TypeId::Integer);
  bound.arguments = std::move(arguments);
}

/// `window` with what it takes from the one that it names, which must be among `known`.
ast::Window resolve(const ast::Window& window, std::span<const ast::NamedWindow> known) {
  const ast::Name& name = window.base;
  if (name.text.empty()) return window;
  const auto found =
      std::ranges::find_if(known, [&](const ast::NamedWindow& named) { return same_name(named.name.text, name.text); });
  if (found == known.end()) {
    std::vector<std::string> names;
    for (const ast::NamedWindow& named : known) names.push_back(named.name.text);
    throw Error(sqlstate::undefined_object, "no window \"{}\"{}", name.text, suggestion_for(name.text, names))
        .at(name.position);
  }
  ast::Window base = resolve(found->window, {known.begin(), found});
  if (window.is_reference) return base;
  if (!window.partition.empty() || base.frame || (!window.order.empty() && !base.order.empty())) {
    throw Error(sqlstate::windowing_error, "a window that refines \"{}\" can only add an order or a frame", name.text)
        .at(name.position);
  }
  if (base.order.empty()) base.order = window.order;
  base.frame = window.frame;
  return base;
}

ExprPtr range_offset(ExprPtr offset, const Window& window) {
  if (window.order.size() != 1)
    throw Error(sqlstate::windowing_error, "RANGE with an offset needs exactly one ORDER BY key");
  const Type key = window.order[0].expr->type;
  const bool is_time = key.id == TypeId::Date || key.is_timestamp() || key.id == TypeId::Interval;
  if (offset->untyped || offset->type.id == TypeId::Null)
    offset = make_cast(offset, is_time ? TypeId::Interval : type_for_untyped_text(key));
  const Type type = offset->type;
  if (is_time ? type.id == TypeId::Interval || (key.id == TypeId::Date && type.is_integer())
              : key.is_numeric() && type.is_numeric())
    return offset;
  throw parser::not_supported(fmt::format("RANGE over {} with an offset of the type {}", key.name(), type.name()));
}

FrameBound bind_bound(Scope& scope, const ast::FrameBound& bound, const Window& window) {
  using enum FrameBound::Kind;
  if (bound.side == ast::FrameBound::Side::CurrentRow) return {CurrentRow};
  const bool precedes = bound.side == ast::FrameBound::Side::Preceding;
  if (!bound.offset) return {precedes ? UnboundedPreceding : UnboundedFollowing};
  ExprPtr offset = bind_expression(scope, *bound.offset, {.name = "a window frame", .subqueries = false});
  if (!columns_of({offset}).empty())
    throw Error(sqlstate::invalid_column_reference, "a frame's offset cannot read a column").at(bound.offset->position);
  return {precedes ? Preceding : Following,
          window.call.unit == Unit::Range ? range_offset(offset, window) : as_count(offset, "a frame's offset")};
}

void bind_frame(Scope& scope, const ast::Frame& frame, Window& window) {
  WindowCall& call = window.call;
  if (frame.unit != "range") call.unit = frame.unit == "rows" ? Unit::Rows : Unit::Groups;
  if (call.unit == Unit::Groups && window.order.empty())
    throw Error(sqlstate::windowing_error, "GROUPS needs ORDER BY");
  call.start = bind_bound(scope, frame.start, window);
  call.end = bind_bound(scope, frame.end, window);
  if (call.unit == Unit::Range && (call.start.offset || call.end.offset)) {
    window.order[0].expr = make_zoned(window.order[0].expr, scope.binder.options.time_zone);
  }
  if (call.start.kind > call.end.kind || call.start.kind == FrameBound::Kind::UnboundedFollowing ||
      call.end.kind == FrameBound::Kind::UnboundedPreceding)
    throw Error(sqlstate::windowing_error, "a frame cannot start after it ends");
}

bool has_same_rows(const WindowNode& node, const Window& window) {
  const auto same = [](const ExprPtr& a, const ExprPtr& b) { return same_expr(*a, *b); };
  return std::ranges::equal(node.partition, window.partition, same) &&
         std::ranges::equal(node.order, window.order, [&](const SortKey& a, const SortKey& b) {
           return a.descending == b.descending && a.nulls_first == b.nulls_first && same(a.expr, b.expr);
         });
}

}  // namespace

bool is_window_function(std::string_view name) {
  return find_function(name) != nullptr;
}

void refuse_as_aggregate(std::string_view name) {
  std::vector<std::string> known = function_names();
  if (has_name(known, name)) throw Error(sqlstate::wrong_object_type, "{} is no aggregate or window function", name);
  for (const WindowFunction& function : window_functions) known.emplace_back(function.name);
  throw Error(sqlstate::undefined_function, "no aggregate or window function \"{}\"{}", name,
              suggestion_for(name, known));
}

void declare_windows(Scope& scope, std::span<const ast::NamedWindow> windows) {
  check_plan_depth(windows.size());
  std::vector<std::string> names;
  for (const ast::NamedWindow& named : windows) {
    if (has_name(names, named.name.text))
      throw Error(sqlstate::windowing_error, "the window \"{}\" is defined twice", named.name.text)
          .at(named.name.position);
    resolve(named.window, windows.first(names.size()));
    names.push_back(named.name.text);
  }
  scope.named_windows = windows;
}

ExprPtr add_window(Scope& scope, const ast::Expr& call) {
  if (!scope.clause.windows) refuse_window(scope.clause);
  check_column_count(scope.windows.size() + 1);
  const ast::Window definition = resolve(*call.clauses->window, scope.named_windows);
  Window window{bind_expressions(scope, definition.partition, window_clause),
                bind_sort_keys(scope, definition.order, window_clause),
                {.kind = WindowKind::Aggregate},
                call.position};
  for (ExprPtr& key : window.partition) key = make_comparison_key(key);
  for (SortKey& key : window.order) key.expr = make_comparison_key(key.expr);
  if (definition.frame) bind_frame(scope, *definition.frame, window);
  const auto add = [&] {
    window.call.key = scope.binder.new_key();
    scope.windows.push_back(window);
    return make_column(window.call.key, window.call.type, call.name);
  };
  const WindowFunction* function = find_function(call.name);
  if (call.clauses->ignore_nulls && (!function || function->kind < WindowKind::Lag)) {
    throw Error(sqlstate::wrong_object_type, "{} does not take IGNORE NULLS", call.name);
  }
  if (function) {
    bind_function(scope, call, *function, window.call);
    return add();
  }
  return bind_aggregates(scope, call, window_clause, [&](AggregateCall aggregate) {
    window.call.type = aggregate.type;
    window.call.aggregate = std::move(aggregate);
    return add();
  });
}

void for_each_input(Window& window, const std::function<void(ExprPtr&)>& visit) {
  AggregateCall& aggregate = window.call.aggregate;
  for (Exprs* exprs : {&window.partition, &window.call.arguments, &aggregate.arguments}) {
    for (ExprPtr& expr : *exprs) visit(expr);
  }
  for (std::vector<SortKey>* keys : {&window.order, &aggregate.order}) {
    for (SortKey& key : *keys) visit(key.expr);
  }
  if (aggregate.filter) visit(aggregate.filter);
}

PlanPtr compute_windows(Scope& scope, PlanPtr input) {
  std::vector<WindowNode> nodes;
  Exprs inputs;
  for (Window& window : scope.windows) {
    for_each_input(window, [&](ExprPtr& expr) { inputs.push_back(expr); });
    auto node = std::ranges::find_if(nodes, [&](const WindowNode& known) { return has_same_rows(known, window); });
    if (node == nodes.end()) node = nodes.insert(node, {window.partition, window.order});
    node->calls.push_back(window.call);
    check_plan_depth(nodes.size());
  }
  PlanPtr plan = join_subqueries(scope, std::move(input), inputs);
  for (WindowNode& node : nodes) plan = make_plan(std::move(node), std::move(plan));
  return plan;
}

}  // namespace coppice::planner::binder
