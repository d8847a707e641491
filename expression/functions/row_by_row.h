#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>

#include "common/vectors/vector_builder.h"
#include "expression/evaluation/operand.h"
#include "expression/functions/function.h"
#include "expression/functions/text/text_writer.h"

// Turns a function of one row into a kernel, with the function inlined into the loop.
namespace coppice::expression {

/// Calls `compute(row)` for each row that is not in `call.nulls`. It may return a std::optional, which is empty for
/// NULL.
template <typename Compute>
Vector compute_rows(const Invocation& call, Compute compute) {
  using Result = decltype(compute(size_t{}));
  Vector result(call.type, call.rows);
  const uint8_t* const nulls = call.nulls;
  if constexpr (requires(Result optional) { optional.has_value(); }) {
    using T = typename Result::value_type;
    for (size_t row = 0; row < call.rows; ++row) {
      const Result value = call.is_null(row) ? T{} : compute(row);
      result.mutable_data<T>()[row] = value.value_or(T{});
      if (!value) result.mutable_nulls()[row] = 1;
    }
  } else {
    using T = std::conditional_t<std::is_same_v<Result, bool>, int64_t, Result>;
    T* const out = result.mutable_data<T>();
    for (size_t row = 0, rows = call.rows; row < rows; ++row) out[row] = nulls && nulls[row] ? T{} : T{compute(row)};
  }
  return result;
}

/// The same for `compute(writer, row)`, which returns text: either part of an argument, or what it wrote to `writer`.
template <typename Compute>
Vector compute_text_rows(const Invocation& call, Compute compute) {
  TextWriter writer(call.arguments);
  Vector result = compute_rows(call, [&](size_t row) { return compute(writer, row); });
  result.set_text_owner(writer.owner());
  return result;
}

/// The same for `bool compute(std::string& out, row)`, which appends a value in the Text form, or returns false for
/// NULL.
template <typename Compute>
Vector compute_byte_rows(const Invocation& call, Compute compute) {
  std::string bytes;
  return compute_text_rows(call, [&](TextWriter& writer, size_t row) -> std::optional<std::string_view> {
    bytes.clear();
    if (!compute(bytes, row)) return std::nullopt;
    writer.append(bytes);
    return writer.finish();
  });
}

/// The position in `argument` of the value for `row`.
inline size_t row_in(const Vector& argument, size_t row) {
  return argument.size() == 1 ? 0 : row;
}

namespace row_by_row_detail {

template <typename... Parameters, size_t... index>
auto operands(const Invocation& call, std::index_sequence<index...> /*indexes*/) {
  return std::tuple(Operand<Parameters>(call.arguments[index])...);
}

template <auto function, typename Result, typename... Parameters>
Vector run(const Invocation& call, Result (* /*signature*/)(Parameters...)) {
  const auto loop = [&](auto... operand) {
    return compute_rows(call, [=](size_t row) { return function(operand[row]...); });
  };
  return std::apply(loop, operands<Parameters...>(call, std::index_sequence_for<Parameters...>()));
}

template <auto function, typename Result, typename... Parameters>
Vector run(const Invocation& call, Result (* /*signature*/)(TextWriter&, Parameters...)) {
  const auto loop = [&](auto... operand) {
    return compute_text_rows(call, [=](TextWriter& writer, size_t row) { return function(writer, operand[row]...); });
  };
  return std::apply(loop, operands<Parameters...>(call, std::index_sequence_for<Parameters...>()));
}

}  // namespace row_by_row_detail

/// `function` takes and gives physical values. One that gives text takes a TextWriter first.
template <auto function>
Vector row_by_row(const Invocation& call) {
  return row_by_row_detail::run<function>(call, +function);
}

}  // namespace coppice::expression
