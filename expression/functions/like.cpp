// LIKE and ILIKE.
#include "expression/functions/compiled_argument.h"
#include "expression/functions/families.h"
#include "expression/functions/letter_case.h"
#include "expression/functions/like_pattern.h"
#include "expression/functions/row_by_row.h"

namespace coppice::expression {
namespace {

std::string lower_case_of(std::string_view text) {
  TextWriter writer({});
  append_lower_case(writer, text);
  return std::string(writer.finish());
}

struct CaselessPattern : LikePattern {
  CaselessPattern(std::string_view pattern, std::string_view escape)
      : LikePattern(lower_case_of(pattern), lower_case_of(escape)) {}
};

using LikeArgument = CompiledArgument<LikePattern, 1, 2>;
using CaselessArgument = CompiledArgument<CaselessPattern, 1, 2>;

Vector like(const Invocation& call) {
  const Operand<std::string_view> texts(call.arguments[0]);
  LikeArgument pattern(call);
  return compute_rows(call, [&](size_t row) { return pattern.at(row).matches(texts[row]); });
}

Vector caseless_like(const Invocation& call) {
  const Operand<std::string_view> texts(call.arguments[0]);
  CaselessArgument pattern(call);
  TextWriter lowered({});
  return compute_rows(call, [&](size_t row) {
    append_lower_case(lowered, texts[row]);
    return pattern.at(row).matches(lowered.take_transient());
  });
}

template <typename Argument>
Function like_function(std::string_view name, Vector (*kernel)(const Invocation&)) {
  return {.name = name,
          .parameters = {TypeId::Varchar, TypeId::Varchar, TypeId::Varchar},
          .result = TypeId::Boolean,
          .kernel = kernel,
          .can_fail = Argument::varies,
          .defaults = {Value::text("\\")},
          .prepare = Argument::prepare};
}

}  // namespace

Functions like_functions() {
  return {like_function<LikeArgument>("like", like), like_function<CaselessArgument>("ilike", caseless_like)};
}

}  // namespace coppice::expression
