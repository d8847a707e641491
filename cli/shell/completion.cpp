#include "cli/shell/completion.h"

#include <glob.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "cli/shell/shell.h"
#include "common/text/names.h"
#include "common/text/value_text.h"
#include "parser/parse.h"
#include "proto/results/printable.h"

namespace coppice::cli {
namespace {

bool is_word_byte(unsigned char c) {
  return std::isalnum(c) != 0 || c == '_' || c >= 0x80;
}

std::string_view last_word(std::string_view text) {
  size_t start = text.size();
  while (start > 0 && is_word_byte(text[start - 1])) --start;
  return text.substr(start);
}

bool starts_like(std::string_view name, std::string_view start) {
  return same_name(name.substr(0, start.size()), start);
}

Completion complete_file(std::string_view start) {
  std::string pattern;
  for (const char c : start) pattern += c == '/' ? std::string{c} : std::string{'\\', c};
  Completion completion{start.size()};
  glob_t found{};
  if (glob((pattern + '*').c_str(), GLOB_MARK, nullptr, &found) == 0) {
    completion.candidates.assign(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  }
  globfree(&found);
  std::erase_if(completion.candidates, [](const std::string& name) { return proto::printable(name) != name; });
  return completion;
}

bool expects_table(std::string_view before) {
  while (!before.empty() && std::isspace(static_cast<unsigned char>(before.back())) != 0) before.remove_suffix(1);
  static const std::set<std::string> words{"copy", "describe", "from", "into", "join", "table", "truncate", "update"};
  return before.starts_with('\\') || words.contains(lower_case(last_word(before)));
}

Completion complete_sql(std::string_view typed, std::string_view after, const ColumnNames& columns) {
  const bool is_quoted = std::ranges::count(typed, '"') % 2 == 1;
  const std::string_view start = is_quoted ? typed.substr(typed.rfind('"') + 1) : last_word(typed);
  const size_t replaced = start.size() + (is_quoted ? 1 : 0);
  const std::string_view before = typed.substr(0, typed.size() - replaced);
  const bool wants_table = expects_table(before);
  const bool is_qualified = before.ends_with('.');

  // Once the statement names tables, only their columns are offered.
  const std::string statement = lower_case(fmt::format("{} {}", before, after));
  std::set<std::string> named;
  for (const auto& [table, column] : columns) {
    if (statement.find(lower_case(table)) != std::string::npos) named.insert(table);
  }
  std::set<std::string> found;
  const auto offer = [&](const std::string& name) {
    if (!starts_like(name, start) || proto::printable(name) != name) return;
    const std::string spelt = quote_name(name);
    found.insert(is_quoted && !spelt.starts_with('"') ? '"' + spelt + '"' : spelt);
  };
  for (const auto& [table, column] : columns) {
    if (!is_qualified) offer(table);
    if (!wants_table && (named.empty() || named.contains(table))) offer(column);
  }
  if (!wants_table && !is_quoted && !is_qualified && !start.empty()) {
    for (const std::string_view keyword : parser::keywords()) {
      if (!starts_like(keyword, start)) continue;
      found.insert(start == lower_case(start) ? lower_case(keyword) : std::string(keyword));
    }
  }
  return {replaced, {found.begin(), found.end()}};
}

}  // namespace

Completion complete(std::string_view typed, std::string_view after, const std::function<ColumnNames()>& read_columns) {
  if (typed.starts_with('\\')) {
    const auto operand = std::ranges::count(typed, ' ');
    if (operand == 0) {
      std::vector<std::string> names = Shell::command_names();
      std::erase_if(names, [&](const std::string& name) { return !name.starts_with(typed); });
      std::ranges::sort(names);
      return {typed.size(), names};
    }
    if (typed.starts_with("\\i ") || typed.starts_with("\\o ") || (typed.starts_with("\\load ") && operand == 2)) {
      return complete_file(typed.substr(typed.rfind(' ') + 1));
    }
  }
  if (std::ranges::count(typed, '\'') % 2 == 1) return {};
  return complete_sql(typed, after, read_columns());
}

std::string common_prefix(const std::vector<std::string>& candidates) {
  std::string start = candidates.empty() ? "" : candidates.front();
  for (const std::string& candidate : candidates) {
    while (!starts_like(candidate, start) || !is_valid_utf8(start)) start.pop_back();
  }
  return start;
}

}  // namespace coppice::cli
