#pragma once

#include <string_view>

#include "planner/binder/scope.h"

namespace coppice::planner::binder {

/// Whether `name` is a function that works only over a window.
bool is_window_function(std::string_view name);

/// Throws the error for OVER, FILTER or the like on a function that is neither an aggregate nor a window function.
[[noreturn]] void refuse_as_aggregate(std::string_view name);

/// Checks the names of a WINDOW clause, and lets the scope's calls use them.
void declare_windows(Scope& scope, std::span<const ast::NamedWindow> windows);

/// Binds a call with an OVER clause into `scope.windows`, and returns the Column for its result.
ExprPtr add_window(Scope& scope, const ast::Expr& call);

/// Calls `visit` with each expression that the window evaluates for a row.
void for_each_input(Window& window, const std::function<void(ExprPtr&)>& visit);

/// Computes all the scope's windows over `input`. Those with the same partition and order share a node.
PlanPtr compute_windows(Scope& scope, PlanPtr input);

}  // namespace coppice::planner::binder
