#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cerrno>
#include <system_error>

#include "cli/loading.h"
#include "cli/shell/shell.h"
#include "common/text/names.h"
#include "common/text/value_text.h"

namespace coppice::cli {
namespace {

constexpr int deepest_include = 16;

/// Splits a line at spaces. Single or double quotes keep spaces inside a word, and a doubled quote is a literal one.
std::vector<std::string> words_of(std::string_view line) {
  const auto is_space = [](unsigned char c) { return std::isspace(c) != 0; };
  // Users often end the line with `;` out of habit, so ignore it.
  while (!line.empty() && (is_space(line.back()) || line.back() == ';')) line.remove_suffix(1);
  std::vector<std::string> words;
  bool is_in_word = false;
  char quote = 0;
  for (size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    if (quote == 0 && is_space(c)) {
      is_in_word = false;
      continue;
    }
    if (!std::exchange(is_in_word, true)) words.emplace_back();
    if (quote == 0 && (c == '\'' || c == '"')) {
      quote = c;
    } else if (quote == 0 || c != quote) {
      words.back() += c;
    } else if (i + 1 < line.size() && line[i + 1] == quote) {
      words.back() += line[++i];
    } else {
      quote = 0;
    }
  }
  if (quote != 0) throw Error(sqlstate::syntax_error, "a quote is not closed");
  return words;
}

/// Returns the command's boolean argument or, if it has none, the opposite of `current`.
bool switch_value(const std::vector<std::string>& words, bool current) {
  if (words.size() == 1) return !current;
  const auto value = parse_boolean(words[1]);
  if (!value) throw Error(sqlstate::invalid_parameter_value, "{} takes on or off, not \"{}\"", words[0], words[1]);
  return *value;
}

}  // namespace

struct Shell::BackslashCommand {
  std::string_view name;
  std::string_view operands;
  std::string_view description;
  size_t least_operands;
  size_t most_operands;
  bool (Shell::*run)(const Words& words);
};

std::span<const Shell::BackslashCommand> Shell::backslash_commands() {
  static constexpr std::array<BackslashCommand, 12> all{{
      {"\\d", "[NAME]", "list tables and views, or the columns of one", 0, 1, &Shell::describe},
      {"\\dt", "", "list tables with their sizes", 0, 0, &Shell::list},
      {"\\di", "", "list indexes", 0, 0, &Shell::list},
      {"\\dc", "", "list cubes", 0, 0, &Shell::list},
      {"\\load", "TABLE FILE [OPTION=VALUE...]", "load a file of this machine", 2, SIZE_MAX, &Shell::load},
      {"\\i", "FILE", "run the statements of a file", 1, 1, &Shell::include},
      {"\\o", "[FILE]", "write results to a file, or to stdout again", 0, 1, &Shell::redirect},
      {"\\format", "table|csv|json|ndjson", "set the format of results", 1, 1, &Shell::set_format},
      {"\\x", "[on|off|auto]", "show each row as a record", 0, 1, &Shell::set_expanded},
      {"\\timing", "[on|off]", "show the rows, the time and the path", 0, 1, &Shell::set_timing},
      {"\\?", "", "show this list", 0, 0, &Shell::help},
      {"\\q", "", "quit", 0, 0, &Shell::quit},
  }};
  return all;
}

std::vector<std::string> Shell::command_names() {
  std::vector<std::string> names;
  for (const BackslashCommand& command : backslash_commands()) names.emplace_back(command.name);
  return names;
}

bool Shell::run_backslash_command(std::string_view line) {
  try {
    const Words words = words_of(line);
    const auto command = std::ranges::find(backslash_commands(), words.front(), &BackslashCommand::name);
    if (command == backslash_commands().end()) {
      throw Error(sqlstate::syntax_error, "there is no command {}; \\? lists them", words.front());
    }
    if (words.size() - 1 < command->least_operands || words.size() - 1 > command->most_operands) {
      throw Error(sqlstate::syntax_error, "usage: {} {}", command->name, command->operands);
    }
    return (this->*command->run)(words);
  } catch (const Error& error) {
    report_error(error.what());
    return false;
  }
}

bool Shell::describe(const Words& words) {
  if (words.size() == 1) {
    show("SELECT table_name AS name, table_type AS type FROM information_schema.tables ORDER BY 1");
    return true;
  }
  std::string name = quote_name(words[1]);
  for (const std::string_view schema : {"system.", "information_schema.", "public."}) {
    if (!lower_case(words[1]).starts_with(schema)) continue;
    name = fmt::format("{}{}", schema, quote_name(words[1].substr(schema.size())));
  }
  show("DESCRIBE " + name);
  return true;
}

bool Shell::list(const Words& words) {
  if (words[0] == "\\dt") {
    show(R"(SELECT name, "rows", "columns", bytes, indexes, cubes FROM system.tables ORDER BY name)");
  } else {
    show(fmt::format("SELECT name, table_name, bytes, uses, definition FROM system.{} ORDER BY table_name, name",
                     words[0] == "\\di" ? "indexes" : "cubes"));
  }
  return true;
}

bool Shell::set_expanded(const Words& words) {
  if (words.size() == 2 && same_name(words[1], "auto")) {
    display_.expanded = Expanded::Auto;
  } else {
    display_.expanded = switch_value(words, display_.expanded == Expanded::On) ? Expanded::On : Expanded::Off;
  }
  if (words.size() == 1) report(display_.expanded == Expanded::On ? "records are on" : "records are off");
  return true;
}

bool Shell::set_timing(const Words& words) {
  display_.has_footer = switch_value(words, display_.has_footer);
  if (words.size() == 1) report(display_.has_footer ? "timing is on" : "timing is off");
  return true;
}

bool Shell::set_format(const Words& words) {
  if (display_.set_format(words[1])) return true;
  throw Error(sqlstate::invalid_parameter_value, "the format is table, csv, json or ndjson, not \"{}\"", words[1]);
}

bool Shell::redirect(const Words& words) {
  FILE* file = words.size() == 1 ? nullptr : std::fopen(words[1].c_str(), "we");
  if (words.size() == 2 && file == nullptr) {
    throw Error(sqlstate::io_error, "cannot write {}: {}", words[1], std::generic_category().message(errno));
  }
  redirected_.reset(file);
  display_.descriptor = file == nullptr ? STDOUT_FILENO : fileno(file);
  return true;
}

bool Shell::include(const Words& words) {
  if (included_depth_ == deepest_include) {
    throw Error(sqlstate::statement_too_complex, "files include each other more than {} deep", deepest_include);
  }
  ++included_depth_;
  const bool succeeded = run_file(words[1]);
  --included_depth_;
  return succeeded;
}

bool Shell::load(const Words& words) {
  server::NamedValues options;
  for (const std::string& word : std::span(words).subspan(3)) {
    const size_t equals = word.find('=');
    if (equals == std::string::npos) throw Error(sqlstate::syntax_error, "\"{}\" is not OPTION=VALUE", word);
    options.emplace_back(word.substr(0, equals), word.substr(equals + 1));
  }
  if (words[2] == "-") throw Error(sqlstate::invalid_parameter_value, "the shell's own input cannot be loaded");
  report(load_with_progress(backend_, words[1], words[2], options));
  return true;
}

bool Shell::help(const Words& /*words*/) {
  for (const BackslashCommand& command : backslash_commands()) {
    const std::string usage = fmt::format("{} {}", command.name, command.operands);
    write_fully(display_.descriptor, fmt::format("{:<35} {}\n", usage, command.description));
  }
  return true;
}

bool Shell::quit(const Words& /*words*/) {
  has_quit_ = true;
  return true;
}

}  // namespace coppice::cli
