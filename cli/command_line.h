#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cli/arguments.h"

namespace coppice::cli {

struct Option {
  enum class Kind : uint8_t {
    Value,
    Repeated,  ///< in the environment, a comma-separated list
    Flag,
    Operand,
    Operands,
  };

  std::string name;
  std::string value_name;  ///< for the help, such as `SIZE`
  std::string description;
  std::string default_value;
  Kind kind = Kind::Value;
  char letter = 0;  ///< the short form, as in `-c`
};

struct Command {
  std::string name;
  std::string description;
  std::vector<Option> options;
  std::string examples;

  /// Returns the exit status, or throws.
  int (*run)(const Arguments& arguments);
};

struct Invocation {
  const Command& command;
  Arguments arguments;
};

/// Parses `words`. An option that they omit is taken from the environment, or else has its default. Returns nullopt
/// after printing the help or the version, if one was requested. Throws UsageError.
std::optional<Invocation> parse_command_line(std::span<const Command> commands, std::vector<std::string> words);

}  // namespace coppice::cli
