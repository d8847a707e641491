#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "common/vectors/vector.h"
#include "expression/tree/expr.h"

// What a function is to the rest of this folder. The functions themselves are in expression/functions/.
namespace coppice::expression {

/// One call over a batch. An argument has `rows` values, or a single one that stands for every row.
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

  /// Gives `rows` values. The caller adds the NULLs of `Invocation::nulls`.
  Vector (*kernel)(const Invocation&) = nullptr;

  /// Whether the call itself could throw on some row. Null means never.
  bool (*can_fail)(const Expr& call) = nullptr;

  /// For the last parameters, where a call leaves them out.
  std::vector<Value> defaults;

  /// In place of `parameters` and `result`: converts the arguments and gives the type, or leaves them and gives
  /// nothing.
  std::optional<Type> (*bind)(Exprs& arguments) = nullptr;

  /// In place of a kernel, for a shorthand: the expression that it stands for, or null for other arguments.
  ExprPtr (*expand)(const Exprs& arguments) = nullptr;

  /// Work done once for all batches, such as compiling a constant pattern.
  std::shared_ptr<const void> (*prepare)(const Expr& call) = nullptr;

  bool strict = true;  ///< NULL where any argument is
  bool is_volatile = false;
};

/// For `Function::can_fail`.
inline bool on_some_input(const Expr& /*call*/) {
  return true;
}

/// The overloads of a name in lower case, in the order to try them. Empty for an unknown name.
std::span<const Function> functions_named(std::string_view name);

inline bool is_operator(std::string_view name) {
  return name[0] < 'a' || name[0] > 'z';
}

/// The value of `expr` where it is a constant other than NULL.
inline const Value* constant_of(const Expr& expr) {
  return expr.kind == ExprKind::Constant && !expr.value.is_null() ? &expr.value : nullptr;
}

}  // namespace coppice::expression
