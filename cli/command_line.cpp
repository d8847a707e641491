#include "cli/command_line.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "common/text/names.h"
#include "proto/http/openapi.h"

namespace coppice::cli {
namespace {

using Kind = Option::Kind;
using Source = Arguments::Source;

bool is_operand(const Option& option) {
  return option.kind == Kind::Operand || option.kind == Kind::Operands;
}

std::string spellings_of(const Option& option) {
  if (is_operand(option)) return option.name;
  std::string spellings = "--" + option.name;
  // Load options have underscores in a URL and in SQL, so both spellings work here.
  if (option.name.find('_') != std::string::npos) {
    spellings = CLI::detail::find_and_replace(spellings, "_", "-") + "," + spellings;
  }
  return option.letter == 0 ? spellings : std::string{'-', option.letter, ','} + spellings;
}

void declare(CLI::App& parser, const Option& option) {
  const std::string description =
      option.description + (option.default_value.empty() ? "" : " Default: " + option.default_value + ".");
  if (option.kind == Kind::Flag) {
    parser.add_flag(spellings_of(option), description);
    return;
  }
  CLI::Option* added = parser.add_option(spellings_of(option), CLI::callback_t(), description);
  added->type_name(option.value_name);
  if (option.kind == Kind::Operands) added->expected(1, CLI::detail::expected_max_vector_size)->allow_extra_args();
  if (option.kind != Kind::Operand) added->take_all();
}

void collect(const CLI::App& parser, const Option& option, Arguments& arguments) {
  const auto& typed = parser.get_option(is_operand(option) ? option.name : "--" + option.name)->results();
  const char* inherited = is_operand(option) ? nullptr : std::getenv(environment_name(option.name).c_str());
  if (!typed.empty()) {
    if (typed.size() > 1 && option.kind == Kind::Value) throw UsageError("--" + option.name + " is given twice");
    arguments.set(option.name, typed, Source::CommandLine);
  } else if (inherited != nullptr && *inherited != '\0') {
    const bool is_list = option.kind == Kind::Repeated && option.letter == 0;
    arguments.set(option.name, is_list ? CLI::detail::split(inherited, ',') : std::vector<std::string>{inherited},
                  Source::Environment);
  } else if (!option.default_value.empty()) {
    arguments.set(option.name, {option.default_value}, Source::Default);
  }
}

[[noreturn]] void refuse_command(std::span<const Command> commands, const std::string& word) {
  std::vector<std::string> names;
  for (const Command& command : commands) names.push_back(command.name);
  const std::string suggestion = suggestion_for(word, names);
  throw UsageError("there is no command \"" + word + '"' + (suggestion.empty() ? "; see coppice --help" : suggestion));
}

}  // namespace

std::optional<Invocation> parse_command_line(std::span<const Command> commands, std::vector<std::string> words) {
  CLI::App parser("Coppice, an OLAP query server.", "coppice");
  parser.set_version_flag("--version", "coppice " + std::string(proto::version()), "Print the version and exit");
  parser.require_subcommand(0, 1);
  std::string examples = "Examples:\n";
  for (const Command& command : commands) {
    CLI::App* added = parser.add_subcommand(command.name, command.description);
    for (const Option& option : command.options) declare(*added, option);
    added->footer("Examples:\n" + command.examples + "\nEach option can also be set as COPPICE_<OPTION>.");
    examples += command.examples.substr(0, command.examples.find('\n') + 1);
  }
  parser.footer(examples + "\n\"coppice COMMAND --help\" lists a command's options.");

  const std::string first = words.empty() ? "--" : words.front();
  const auto command = std::ranges::find(commands, first, &Command::name);
  if (command == commands.end() && !first.starts_with('-')) refuse_command(commands, first);
  try {
    std::ranges::reverse(words);
    parser.parse(words);
  } catch (const CLI::Success& request) {
    parser.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    const std::string help = command == commands.end() ? "--help" : first + " --help";
    throw UsageError(error.what() + ("; see coppice " + help));
  }
  if (command == commands.end()) throw UsageError("a command is needed; see coppice --help");
  Invocation invocation{*command, {}};
  for (const Option& option : command->options) collect(*parser.get_subcommand(first), option, invocation.arguments);
  return invocation;
}

}  // namespace coppice::cli
