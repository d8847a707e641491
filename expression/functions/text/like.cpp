// LIKE and ILIKE.
#include "expression/functions/compiled_argument.h"
#include "expression/functions/families.h"
#include "expression/functions/row_by_row.h"
#include "expression/functions/text/letter_case.h"
#include "expression/functions/text/like_pattern.h"
#include "expression/tree/build.h"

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

Vector match_all(const LikePattern& pattern, const Vector& texts) {
  Vector result(TypeId::Boolean, texts.size());
  pattern.match_all({texts.data<std::string_view>(), texts.size()}, result.mutable_data<int64_t>());
  return result;
}

Vector like(const Invocation& call) {
  const Operand<std::string_view> texts(call.arguments[0]);
  LikeArgument pattern(call);
  if (pattern.constant()) return match_all(*pattern.constant(), call.arguments[0]);
  return compute_rows(call, [&](size_t row) { return pattern.at(row).matches(texts[row]); });
}

Vector caseless_like(const Invocation& call) {
  const Operand<std::string_view> texts(call.arguments[0]);
  CaselessArgument pattern(call);
  if (pattern.constant()) {
    const auto lower = [&](TextWriter& out, size_t row) {
      append_lower_case(out, texts[row]);
      return out.finish();
    };
    return match_all(*pattern.constant(), compute_text_rows({call.arguments, call.rows, TypeId::Varchar}, lower));
  }
  TextWriter lowered({});
  return compute_rows(call, [&](size_t row) {
    append_lower_case(lowered, texts[row]);
    return pattern.at(row).matches(lowered.take_transient());
  });
}

template <bool ignore_case>
ExprPtr expand_not_like(const Exprs& arguments) {
  return arguments.size() == 2 ? make_not(make_call(ignore_case ? "ilike" : "like", arguments)) : nullptr;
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
  return {
      like_function<LikeArgument>("like", like),
      like_function<CaselessArgument>("ilike", caseless_like),
      {.name = "!~~", .expand = expand_not_like<false>},
      {.name = "!~~*", .expand = expand_not_like<true>},
  };
}

}  // namespace coppice::expression
