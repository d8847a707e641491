// Functions of text. Positions and lengths count characters, from 1.

#include <algorithm>
#include <array>
#include <limits>

#include "common/runtime/error.h"
#include "common/text/utf8.h"
#include "expression/functions/families.h"
#include "expression/functions/row_by_row.h"
#include "expression/functions/text/letter_case.h"
#include "expression/functions/text/text_search.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"

namespace coppice::expression {
namespace {

using Text = std::string_view;
constexpr size_t nowhere = Text::npos;

int64_t saturated(Int128 number) {
  using Limits = std::numeric_limits<int64_t>;
  return static_cast<int64_t>(std::clamp<Int128>(number, Limits::min(), Limits::max()));
}

Text first_characters(Text text, int64_t count) {
  const Text bytes = text.substr(0, std::max<int64_t>(count, 0));
  return utf8::is_ascii(bytes) ? bytes : text.substr(0, utf8::offset_after(text, count));
}

Text after_characters(Text text, int64_t count) {
  return text.substr(first_characters(text, count).size());
}

std::optional<Type> bind_concatenation(Exprs& arguments) {
  const auto is_text = [](const ExprPtr& x) { return x->type.id == TypeId::Varchar || is_adaptable(*x); };
  if (arguments.size() != 2 || std::ranges::none_of(arguments, is_text)) return std::nullopt;
  const auto is_binary = [](const ExprPtr& x) { return x->type.id == TypeId::Bytea || is_adaptable(*x); };
  if (std::ranges::all_of(arguments, is_binary) && !std::ranges::all_of(arguments, is_text)) return std::nullopt;
  cast_all(arguments, TypeId::Varchar);
  return TypeId::Varchar;
}

template <size_t least_arguments>
std::optional<Type> bind_as_texts(Exprs& arguments) {
  if (arguments.size() < least_arguments) return std::nullopt;
  cast_all(arguments, TypeId::Varchar);
  return TypeId::Varchar;
}

Text concatenation(TextWriter& out, Text first, Text second) {
  out.append(first);
  out.append(second);
  return out.finish();
}

/// Passes over NULLs.
Text join_row(TextWriter& out, std::span<const Vector> parts, size_t row, Text separator) {
  bool is_first = true;
  for (const Vector& part : parts) {
    const Operand<Text> values(part);
    if (values.is_null(row)) continue;
    if (!std::exchange(is_first, false)) out.append(separator);
    out.append(values[row]);
  }
  return out.finish();
}

Vector concat(const Invocation& call) {
  return compute_text_rows(call, [&](TextWriter& out, size_t row) { return join_row(out, call.arguments, row, ""); });
}

Vector concat_with_separator(const Invocation& call) {
  const Operand<Text> separators(call.arguments[0]);
  return compute_text_rows(call, [&](TextWriter& out, size_t row) -> std::optional<Text> {
    if (separators.is_null(row)) return std::nullopt;
    return join_row(out, call.arguments.subspan(1), row, separators[row]);
  });
}

/// `%s` takes the next argument, and `%%` is a percent sign.
Text format_row(TextWriter& out, Text pattern, std::span<const Vector> arguments, size_t row) {
  for (size_t mark = 0; (mark = pattern.find('%')) != nowhere; pattern.remove_prefix(mark + 2)) {
    out.append(pattern.substr(0, mark));
    if (pattern.substr(mark, 2) == "%%") {
      out.append('%');
      continue;
    }
    if (pattern.substr(mark, 2) != "%s") throw Error(sqlstate::feature_not_supported, "format supports only %s and %%");
    if (arguments.empty()) throw Error(sqlstate::invalid_parameter_value, "format has more %s than arguments");
    if (const Operand<Text> values(arguments[0]); !values.is_null(row)) out.append(values[row]);
    arguments = arguments.subspan(1);
  }
  out.append(pattern);
  return out.finish();
}

Vector format(const Invocation& call) {
  const Operand<Text> patterns(call.arguments[0]);
  return compute_text_rows(call, [&](TextWriter& out, size_t row) -> std::optional<Text> {
    if (patterns.is_null(row)) return std::nullopt;
    return format_row(out, patterns[row], call.arguments.subspan(1), row);
  });
}

int64_t octet_length(Text text) {
  return std::ssize(text);
}

template <void (*append)(TextWriter&, Text)>
Text recased(TextWriter& out, Text text) {
  append(out, text);
  return out.finish();
}

Text substring_from(TextWriter& /*out*/, Text text, int64_t start) {
  return after_characters(text, std::max<int64_t>(start, 1) - 1);
}

Text substring(TextWriter& out, Text text, int64_t start, int64_t count) {
  if (count < 0) throw Error(sqlstate::substring_error, "the length of a substring cannot be negative");
  return first_characters(substring_from(out, text, start), start >= 1 ? count : saturated(Int128{start} + count - 1));
}

Text left(TextWriter& /*out*/, Text text, int64_t count) {
  return first_characters(text, count >= 0 ? count : utf8::length(text) + count);
}

Text right(TextWriter& /*out*/, Text text, int64_t count) {
  return after_characters(text, count >= 0 ? utf8::length(text) - count : saturated(-Int128{count}));
}

Text overlay(TextWriter& out, Text text, Text inserted, int64_t start, int64_t count) {
  if (start < 1) throw Error(sqlstate::substring_error, "overlay must start at 1 or later");
  out.append(first_characters(text, start - 1));
  out.append(inserted);
  out.append(substring_from(out, text, saturated(Int128{start} + count)));
  return out.finish();
}

ExprPtr expand_overlay(const Exprs& arguments) {
  if (arguments.size() != 3) return nullptr;
  return make_call("overlay", {arguments[0], arguments[1], arguments[2], make_call("length", {arguments[1]})});
}

Text trim_left(TextWriter& /*out*/, Text text, Text characters) {
  for (Text rest = text; !rest.empty() && characters.find(utf8::take_first(rest)) != nowhere;) text = rest;
  return text;
}

Text trim_right(TextWriter& /*out*/, Text text, Text characters) {
  for (Text rest = text; !rest.empty() && characters.find(utf8::take_last(rest)) != nowhere;) text = rest;
  return text;
}

Text trim_both(TextWriter& out, Text text, Text characters) {
  return trim_right(out, trim_left(out, text, characters), characters);
}

template <bool on_left>
Text pad(TextWriter& out, Text text, int64_t length, Text filler) {
  const int64_t missing = std::max<int64_t>(length, 0) - utf8::length(text);
  const int64_t filler_length = utf8::length(filler);
  if (missing <= 0 || filler_length == 0) return first_characters(text, length);
  if (!on_left) out.append(text);
  out.append_repeated(filler, missing / filler_length);
  out.append(first_characters(filler, missing % filler_length));
  if (on_left) out.append(text);
  return out.finish();
}

Text repeat(TextWriter& out, Text text, int64_t times) {
  out.append_repeated(text, std::max<int64_t>(times, 0));
  return out.finish();
}

Text reverse(TextWriter& out, Text text) {
  while (!text.empty()) out.append(utf8::take_last(text));
  return out.finish();
}

Text replace_text(TextWriter& out, Text text, Text old_part, Text new_part) {
  if (old_part.empty()) return text;
  for (size_t found = 0; (found = find_text(text, old_part)) != nowhere; text.remove_prefix(found + old_part.size())) {
    out.append(text.substr(0, found));
    out.append(new_part);
  }
  out.append(text);
  return out.finish();
}

int64_t position_of(Text text, Text wanted) {
  const size_t found = find_text(text, wanted);
  return found == nowhere ? 0 : utf8::length(text.substr(0, found)) + 1;
}

Text translate(TextWriter& out, Text text, Text from, Text to) {
  while (!text.empty()) {
    const Text character = utf8::take_first(text);
    const int64_t position = position_of(from, character);
    out.append(position == 0 ? character : substring(out, to, position, 1));
  }
  return out.finish();
}

bool starts_with(Text text, Text prefix) {
  return text.starts_with(prefix);
}

bool ends_with(Text text, Text suffix) {
  return text.ends_with(suffix);
}

bool contains(Text text, Text wanted) {
  return find_text(text, wanted) != nowhere;
}

/// A negative `field` counts from the end.
Text split_part(TextWriter& /*out*/, Text text, Text delimiter, int64_t field) {
  if (field == 0) throw Error(sqlstate::invalid_parameter_value, "the field of split_part cannot be 0");
  const auto end_of_field = [&](Text rest) { return delimiter.empty() ? nowhere : find_text(rest, delimiter); };
  const auto skip_field = [&](Text& rest) {
    const size_t end = end_of_field(rest);
    if (end != nowhere) rest.remove_prefix(end + delimiter.size());
    return end != nowhere;
  };
  if (field < 0) {
    field += 2;
    for (Text rest = text; skip_field(rest);) ++field;
  }
  while (field > 1 && skip_field(text)) --field;
  return field == 1 ? text.substr(0, end_of_field(text)) : Text();
}

int64_t first_code_point(Text text) {
  return text.empty() ? 0 : utf8::decode(utf8::take_first(text));
}

Text character_of(TextWriter& out, int64_t code) {
  if (code < 1 || code > utf8::last_code_point || (code >= utf8::first_surrogate && code <= utf8::last_surrogate)) {
    throw Error(sqlstate::invalid_parameter_value, "chr has no character for {}", code);
  }
  out.append(utf8::Encoded(static_cast<char32_t>(code)).text());
  return out.finish();
}

template <size_t index, int64_t least>
bool may_be_below(const Expr& call) {
  const Value* constant = constant_of(*call.children[index]);
  return constant == nullptr || constant->as<int64_t>() < least;
}

/// Whether the second argument could ask for a text that is too long to hold.
bool may_be_huge(const Expr& call) {
  return may_be_below<1, 0>(call) || !may_be_below<1, 1000>(call);
}

}  // namespace

Functions text_functions() {
  using namespace types;
  const std::vector<Value> space = {Value::text(" ")};
  return {
      {.name = "||", .kernel = row_by_row<concatenation>, .bind = bind_concatenation},
      {.name = "concat", .kernel = concat, .bind = bind_as_texts<1>, .strict = false},
      {.name = "concat_ws", .kernel = concat_with_separator, .bind = bind_as_texts<2>, .strict = false},
      {.name = "format", .kernel = format, .can_fail = on_some_input, .bind = bind_as_texts<1>, .strict = false},
      {"length", {varchar}, integer, row_by_row<utf8::length>},
      {"octet_length", {varchar}, integer, row_by_row<octet_length>},
      {"lower", {varchar}, varchar, row_by_row<recased<append_lower_case>>},
      {"upper", {varchar}, varchar, row_by_row<recased<append_upper_case>>},
      {"initcap", {varchar}, varchar, row_by_row<recased<append_capitalised>>},
      {"substring", {varchar, bigint}, varchar, row_by_row<substring_from>},
      {"substring", {varchar, bigint, bigint}, varchar, row_by_row<substring>, may_be_below<2, 0>},
      {"left", {varchar, bigint}, varchar, row_by_row<left>},
      {"right", {varchar, bigint}, varchar, row_by_row<right>},
      {"overlay", {varchar, varchar, bigint, bigint}, varchar, row_by_row<overlay>, may_be_below<2, 1>},
      {.name = "overlay", .expand = expand_overlay},
      {"ltrim", {varchar, varchar}, varchar, row_by_row<trim_left>, nullptr, space},
      {"rtrim", {varchar, varchar}, varchar, row_by_row<trim_right>, nullptr, space},
      {"btrim", {varchar, varchar}, varchar, row_by_row<trim_both>, nullptr, space},
      {"lpad", {varchar, bigint, varchar}, varchar, row_by_row<pad<true>>, may_be_huge, space},
      {"rpad", {varchar, bigint, varchar}, varchar, row_by_row<pad<false>>, may_be_huge, space},
      {"repeat", {varchar, bigint}, varchar, row_by_row<repeat>, may_be_huge},
      {"reverse", {varchar}, varchar, row_by_row<reverse>},
      {"replace", {varchar, varchar, varchar}, varchar, row_by_row<replace_text>},
      {"translate", {varchar, varchar, varchar}, varchar, row_by_row<translate>},
      {"strpos", {varchar, varchar}, integer, row_by_row<position_of>},
      {"starts_with", {varchar, varchar}, boolean, row_by_row<starts_with>},
      {"ends_with", {varchar, varchar}, boolean, row_by_row<ends_with>},
      {"contains", {varchar, varchar}, boolean, row_by_row<contains>},
      {"split_part", {varchar, varchar, bigint}, varchar, row_by_row<split_part>, may_be_below<2, 1>},
      {"ascii", {varchar}, integer, row_by_row<first_code_point>},
      {"chr", {bigint}, varchar, row_by_row<character_of>, on_some_input},

  };
}

}  // namespace coppice::expression
