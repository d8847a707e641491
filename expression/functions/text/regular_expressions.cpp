// Regular expressions. RE2 matches in linear time, so it has no back-references and no look-around.
#include <re2/re2.h>

#include <array>

#include "common/runtime/error.h"
#include "common/text/utf8.h"
#include "common/text/value_text.h"
#include "common/types/array.h"
#include "expression/functions/compiled_argument.h"
#include "expression/functions/families.h"
#include "expression/functions/row_by_row.h"
#include "expression/tree/build.h"

namespace coppice::expression {
namespace {

using Text = std::string_view;

/// The whole match, and the groups that a replacement can name. A group that took no part has no data.
using Groups = std::array<re2::StringPiece, 10>;

Text text_of(re2::StringPiece piece) {
  return {piece.data(), piece.size()};
}

/// The last of two flags that contradict each other holds.
bool has_flag(Text flags, Text on, Text off) {
  const size_t last_on = flags.find_last_of(on);
  return last_on != Text::npos && flags.find_first_of(off, last_on) == Text::npos;
}

bool has_lazy_quantifier(Text pattern) {
  for (size_t i = 0; i + 1 < pattern.size(); i += pattern[i] == '\\' ? 2 : 1) {
    if (pattern[i + 1] == '?' && Text("*+?}").find(pattern[i]) != Text::npos) return true;
  }
  return false;
}

class Regex {
 public:
  explicit Regex(Text pattern, Text flags = "")
      : regex_((is_by_line(flags) ? "(?m)" : "") + std::string(pattern), options_for(pattern, flags)),
        is_global_(has_flag(flags, "g", "")) {
    if (!regex_.ok())
      throw Error(sqlstate::invalid_regular_expression, "invalid regular expression: {}", regex_.error());
  }

  bool is_global() const { return is_global_; }
  int group_count() const { return regex_.NumberOfCapturingGroups(); }

  bool occurs_in(Text text) const {
    return regex_.Match({text.data(), text.size()}, 0, text.size(), RE2::UNANCHORED, nullptr, 0);
  }

  /// Fills the first `wanted` of `groups` with the first match at or after `from`, and moves `from` past it.
  bool next_match(Text text, size_t& from, std::span<re2::StringPiece> groups, int wanted) const {
    const re2::StringPiece whole(text.empty() ? "" : text.data(), text.size());
    if (from > text.size() || !regex_.Match(whole, from, text.size(), RE2::UNANCHORED, groups.data(), wanted))
      return false;
    from = groups[0].data() + groups[0].size() - whole.data();
    if (groups[0].empty()) from += std::max<size_t>(1, utf8::offset_after(text.substr(from), 1));
    return true;
  }

  /// A group of the `ordinal`th match at or after `from`.
  std::optional<Text> group_of_match(Text text, size_t from, int64_t ordinal, int64_t group) const {
    Groups groups;
    if (group < 0 || group >= std::ssize(groups)) {
      throw Error(sqlstate::invalid_parameter_value, "the group of a regular expression must be from 0 to 9");
    }
    for (; ordinal > 0; --ordinal) {
      if (!next_match(text, from, groups, static_cast<int>(group) + 1)) return std::nullopt;
    }
    return groups[group].data() ? std::optional(text_of(groups[group])) : std::nullopt;
  }

 private:
  static bool is_by_line(Text flags) { return has_flag(flags, "nm", "s") && !has_flag(flags, "q", ""); }

  static RE2::Options options_for(Text pattern, Text flags) {
    if (flags.find_first_not_of("cgimnqs") != Text::npos) {
      throw Error(sqlstate::invalid_parameter_value,
                  "\"{}\" are not flags of a regular expression; use c, g, i, m, n, q or s", flags);
    }
    RE2::Options options;
    options.set_log_errors(false);
    options.set_case_sensitive(!has_flag(flags, "i", "c"));
    options.set_dot_nl(!is_by_line(flags));
    options.set_literal(has_flag(flags, "q", ""));
    // As in POSIX, `a|ab` takes all of "ab". RE2 would then ignore a lazy quantifier.
    options.set_longest_match(!has_lazy_quantifier(pattern));
    return options;
  }

  RE2 regex_;
  bool is_global_;
};

/// SQL's SIMILAR TO: the wildcards of LIKE among the operators of a regular expression, over the whole text.
struct SimilarPattern : Regex {
  SimilarPattern(Text pattern, Text escape) : Regex(translated(pattern, escape)) {}

  static std::string translated(Text pattern, Text escape) {
    if (utf8::length(escape) > 1) throw Error(sqlstate::invalid_escape_sequence, "ESCAPE takes one character at most");
    std::string regex = "^(?:";
    for (bool in_brackets = false; !pattern.empty();) {
      const Text character = utf8::take_first(pattern);
      if (character == escape && !pattern.empty()) {
        regex.append("\\").append(utf8::take_first(pattern));
      } else if (in_brackets && character == "[" && pattern.starts_with(':') && pattern.find(":]") != Text::npos) {
        const size_t class_size = pattern.find(":]") + 2;
        regex.append(character).append(pattern.substr(0, class_size));
        pattern.remove_prefix(class_size);
      } else if (!in_brackets && character == "[") {
        // A closing bracket that comes first is a member of the set.
        const size_t literal_size = pattern.starts_with("^]") ? 2 : pattern.starts_with(']') ? 1 : 0;
        regex.append(character).append(pattern.substr(0, literal_size));
        pattern.remove_prefix(literal_size);
        in_brackets = true;
      } else if (in_brackets) {
        regex.append(character == "\\" ? "\\\\" : character);
        in_brackets = character != "]";
      } else if (character == "%" || character == "_") {
        regex.append(character == "%" ? ".*" : ".");
      } else {
        regex.append(Text("\\.^$").find(character) == Text::npos ? "" : "\\").append(character);
      }
    }
    return regex + ")$";
  }
};

template <size_t flags_index>
using FlaggedArgument = CompiledArgument<Regex, 1, flags_index>;
using PlainArgument = CompiledArgument<Regex, 1>;
using SimilarArgument = CompiledArgument<SimilarPattern, 1, 2>;

template <typename Argument>
Vector occurs(const Invocation& call) {
  const Operand<Text> texts(call.arguments[0]);
  Argument regex(call);
  return compute_rows(call, [&](size_t row) { return regex.at(row).occurs_in(texts[row]); });
}

/// `\1` to `\9` stand for groups, `\&` for the whole match, and `\\` for a backslash.
void append_replacement(TextWriter& out, Text replacement, const Groups& groups) {
  for (size_t i = 0; i < replacement.size(); ++i) {
    const char escaped = replacement[i] == '\\' && i + 1 < replacement.size() ? replacement[i + 1] : '\0';
    if (escaped == '&' || (escaped >= '1' && escaped <= '9')) {
      out.append(text_of(groups[escaped == '&' ? 0 : escaped - '0']));
      ++i;
    } else {
      out.append(replacement[i]);
      i += escaped == '\\';
    }
  }
}

Vector replace_matches(const Invocation& call) {
  const Operand<Text> texts(call.arguments[0]);
  const Operand<Text> replacements(call.arguments[2]);
  FlaggedArgument<3> argument(call);
  return compute_text_rows(call, [&](TextWriter& out, size_t row) {
    const Regex& regex = argument.at(row);
    const Text text = texts[row].empty() ? "" : texts[row];
    Groups groups;
    const int wanted = replacements[row].find('\\') == Text::npos ? 1 : static_cast<int>(groups.size());
    const char* copied = text.data();
    for (size_t from = 0; regex.next_match(text, from, groups, wanted);) {
      out.append({copied, groups[0].data()});
      append_replacement(out, replacements[row], groups);
      copied = groups[0].data() + groups[0].size();
      if (!regex.is_global()) break;
    }
    out.append({copied, text.data() + text.size()});
    return out.finish();
  });
}

int64_t positive(int64_t number, Text what) {
  if (number < 1) throw Error(sqlstate::invalid_parameter_value, "the {} must be 1 or more, not {}", what, number);
  return number;
}

/// Past the end where the text is too short.
size_t offset_of_start(Text text, int64_t start) {
  const int64_t skipped = positive(start, "start of a search") - 1;
  return skipped > 0 && skipped > utf8::length(text) ? text.size() + 1 : utf8::offset_after(text, skipped);
}

Vector count_matches(const Invocation& call) {
  const Operand<Text> texts(call.arguments[0]);
  const Operand<int64_t> starts(call.arguments[2]);
  FlaggedArgument<3> regex(call);
  return compute_rows(call, [&](size_t row) {
    int64_t count = 0;
    Groups groups;
    size_t from = offset_of_start(texts[row], starts[row]);
    while (regex.at(row).next_match(texts[row], from, groups, 1)) ++count;
    return count;
  });
}

Vector matched_text(const Invocation& call) {
  const Operand<Text> texts(call.arguments[0]);
  const Operand<int64_t> starts(call.arguments[2]);
  const Operand<int64_t> ordinals(call.arguments[3]);
  const Operand<int64_t> groups(call.arguments[5]);
  FlaggedArgument<4> argument(call);
  return compute_text_rows(call, [&](TextWriter& /*out*/, size_t row) {
    const Regex& regex = argument.at(row);
    const int64_t group = groups[row] == 1 && regex.group_count() == 0 ? 0 : groups[row];
    return regex.group_of_match(texts[row], offset_of_start(texts[row], starts[row]),
                                positive(ordinals[row], "number of a match"), group);
  });
}

/// The first group where the pattern has one, and otherwise the whole match.
Vector matched_substring(const Invocation& call) {
  const Operand<Text> texts(call.arguments[0]);
  PlainArgument argument(call);
  return compute_text_rows(call, [&](TextWriter& /*out*/, size_t row) {
    const Regex& regex = argument.at(row);
    return regex.group_of_match(texts[row], 0, 1, regex.group_count() > 0 ? 1 : 0);
  });
}

/// Empty, not NULL, where nothing matches.
Vector extracted_text(const Invocation& call) {
  const Operand<Text> texts(call.arguments[0]);
  const Operand<int64_t> groups(call.arguments[2]);
  FlaggedArgument<3> regex(call);
  return compute_text_rows(call, [&](TextWriter& /*out*/, size_t row) {
    return regex.at(row).group_of_match(texts[row], 0, 1, groups[row]).value_or(Text());
  });
}

/// Appends the array of the next match's groups, or of the whole match if the pattern has no group.
bool append_next_match(std::string& array, const Regex& regex, Text text, size_t& from) {
  std::vector<re2::StringPiece> groups(regex.group_count() + 1);
  if (!regex.next_match(text, from, groups, regex.group_count() + 1)) return false;
  for (const re2::StringPiece group : std::span(groups).subspan(groups.size() > 1 ? 1 : 0)) {
    append_element(array, group.data() ? Value::text(text_of(group)) : Value());
  }
  return true;
}

Vector first_match(const Invocation& call) {
  const Operand<Text> texts(call.arguments[0]);
  FlaggedArgument<2> regex(call);
  return compute_byte_rows(call, [&](std::string& out, size_t row) {
    if (regex.at(row).is_global())
      throw Error(sqlstate::invalid_parameter_value, "regexp_match does not take the flag g; use regexp_matches");
    size_t from = 0;
    return append_next_match(out, regex.at(row), texts[row], from);
  });
}

/// The rows of regexp_matches. An array cannot hold arrays, so each row is the text of one.
Vector all_matches(const Invocation& call) {
  const Operand<Text> texts(call.arguments[0]);
  FlaggedArgument<2> regex(call);
  return compute_byte_rows(call, [&](std::string& out, size_t row) {
    size_t from = 0;
    for (std::string match;
         (out.empty() || regex.at(row).is_global()) && append_next_match(match, regex.at(row), texts[row], from);
         match.clear()) {
      append_text_element(out, to_text(Value::of(call.type, match)));
    }
    return true;
  });
}

Vector split_at_matches(const Invocation& call) {
  const Operand<Text> texts(call.arguments[0]);
  FlaggedArgument<2> regex(call);
  return compute_byte_rows(call, [&](std::string& out, size_t row) {
    const Text text = texts[row].empty() ? "" : texts[row];
    const char* start = text.begin();
    Groups groups;
    for (size_t from = 0; regex.at(row).next_match(text, from, groups, 1);) {
      // An empty match does not split at either end, or right after another match.
      if (groups[0].empty() && (groups[0].data() == start || groups[0].data() == text.end())) continue;
      append_text_element(out, {start, groups[0].data()});
      start = groups[0].data() + groups[0].size();
    }
    append_text_element(out, {start, text.end()});
    return true;
  });
}

template <bool ignore_case, bool negated>
ExprPtr expand_operator(const Exprs& arguments) {
  if (arguments.size() != 2) return nullptr;
  const ExprPtr flags = make_constant(Value::text(ignore_case ? "i" : ""));
  const ExprPtr call = make_call("regexp_like", {arguments[0], arguments[1], flags});
  return negated ? make_not(call) : call;
}

template <typename Argument>
Function with_pattern(Function function) {
  if (!function.can_fail) function.can_fail = Argument::varies;
  function.prepare = Argument::prepare;
  return function;
}

}  // namespace

Functions regular_expression_functions() {
  using namespace types;
  const Value no_flags = Value::text("");
  const Value zero = Value::bigint(0);
  const Value one = Value::bigint(1);
  return {
      {.name = "~", .expand = expand_operator<false, false>},
      {.name = "~*", .expand = expand_operator<true, false>},
      {.name = "!~", .expand = expand_operator<false, true>},
      {.name = "!~*", .expand = expand_operator<true, true>},
      with_pattern<FlaggedArgument<2>>(
          {"regexp_like", {varchar, varchar, varchar}, boolean, occurs<FlaggedArgument<2>>, nullptr, {no_flags}}),
      with_pattern<FlaggedArgument<2>>(
          {"regexp_match", {varchar, varchar, varchar}, varchar_array, first_match, on_some_input, {no_flags}}),
      with_pattern<FlaggedArgument<2>>(
          {"regexp_matches_array", {varchar, varchar, varchar}, varchar_array, all_matches, nullptr, {no_flags}}),
      with_pattern<FlaggedArgument<2>>(
          {"regexp_split_to_array", {varchar, varchar, varchar}, varchar_array, split_at_matches, nullptr, {no_flags}}),
      with_pattern<SimilarArgument>(
          {"similar", {varchar, varchar, varchar}, boolean, occurs<SimilarArgument>, nullptr, {Value::text("\\")}}),
      {.name = "similar_to", .expand = [](const Exprs& arguments) { return make_call("similar", arguments); }},
      // Only an index or a cube of format 1 reaches this one. Its values may be wrong, so no query must match it.
      with_pattern<SimilarArgument>(
          {"similar_to", {varchar, varchar, varchar}, boolean, occurs<SimilarArgument>, nullptr, {Value::text("\\")}}),
      with_pattern<FlaggedArgument<3>>(
          {"regexp_replace", {varchar, varchar, varchar, varchar}, varchar, replace_matches, nullptr, {no_flags}}),
      with_pattern<FlaggedArgument<3>>({"regexp_count",
                                        {varchar, varchar, bigint, varchar},
                                        integer,
                                        count_matches,
                                        on_some_input,
                                        {one, no_flags}}),
      with_pattern<FlaggedArgument<4>>({"regexp_substr",
                                        {varchar, varchar, bigint, bigint, varchar, bigint},
                                        varchar,
                                        matched_text,
                                        on_some_input,
                                        {one, one, no_flags, zero}}),
      with_pattern<FlaggedArgument<3>>({"regexp_extract",
                                        {varchar, varchar, bigint, varchar},
                                        varchar,
                                        extracted_text,
                                        on_some_input,
                                        {zero, no_flags}}),
      with_pattern<PlainArgument>({"substring", {varchar, varchar}, varchar, matched_substring}),
  };
}

}  // namespace coppice::expression
