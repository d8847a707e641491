#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "common/vectors/vector.h"
#include "expression/tree/expr.h"

// The interface between the evaluator and the scalar functions.
namespace coppice::expression {

/// The arguments of one call on a batch. Each has `rows` values, or a single value that stands for every row.
struct Invocation {
  std::span<const Vector> arguments;
  size_t rows = 0;
  Type type;                       ///< of the result
  const uint8_t* nulls = nullptr;  ///< for a strict function, the rows with a NULL argument; they must raise no error
  const void* prepared = nullptr;

  bool is_null(size_t row) const { return nulls != nullptr && nulls[row] != 0; }
};

/// One overload. A call takes the first overload of its name that accepts the arguments.
struct Function {
  std::string_view name;
  std::vector<Type> parameters;
  Type result;

  /// Computes `rows` values. The caller then sets the rows in `Invocation::nulls` to NULL.
  Vector (*kernel)(const Invocation&) = nullptr;

  /// Whether this call, apart from its arguments, can throw on some row. If it is null, the function never throws.
  bool (*can_fail)(const Expr& call) = nullptr;

  /// Default values for the last parameters.
  std::vector<Value> defaults;

  /// If set, it replaces `parameters` and `result`. It has the contract of bind_overload().
  std::optional<Type> (*bind)(Exprs& arguments) = nullptr;

  /// If set, the function is a macro and has no kernel. Returns the expression that the call stands for, or null if
  /// this overload does not accept the arguments.
  ExprPtr (*expand)(const Exprs& arguments) = nullptr;

  /// Does work once for all batches, such as compiling a constant pattern. The kernel gets it as `prepared`.
  std::shared_ptr<const void> (*prepare)(const Expr& call) = nullptr;

  bool strict = true;  ///< whether the result is NULL whenever an argument is
  bool is_volatile = false;
  bool is_internal = false;  ///< SQL cannot call it, because it trusts its arguments to be well formed
  /// The names by which arguments may be passed, as in `make_interval(days => 1)`.
  std::vector<std::string> parameter_names;
};

/// For `Function::can_fail`.
inline bool on_some_input(const Expr& /*call*/) {
  return true;
}

/// The overloads of a name in lower case, in the order to try them. Empty for an unknown name.
std::span<const Function> functions_named(std::string_view name);

/// Converts `arguments` for an overload that has a kernel, and returns the result's type. If the overload does not
/// accept them, returns nothing and leaves them unchanged.
std::optional<Type> bind_overload(const Function& function, Exprs& arguments);

inline bool is_operator(std::string_view name) {
  return name[0] < 'a' || name[0] > 'z';
}

/// The value of `expr` where it is a constant other than NULL.
inline const Value* constant_of(const Expr& expr) {
  return expr.kind == ExprKind::Constant && !expr.value.is_null() ? &expr.value : nullptr;
}

}  // namespace coppice::expression
