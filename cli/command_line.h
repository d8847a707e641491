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
    Repeated,  ///< in the environment, a list with commas
    Flag,
    Operand,
    Operands,
  };

  std::string name;
  std::string value_name;  ///< for the help, such as `SIZE`
  std::string description;
  std::string default_value;
  Kind kind = Kind::Value;
  char letter = 0;  ///< as in `-c`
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

/// An option that is not among `words` comes from the environment, or else has its default. Gives nothing once it has
/// printed the help or the version that was asked for. Throws UsageError.
std::optional<Invocation> parse_command_line(std::span<const Command> commands, std::vector<std::string> words);

}  // namespace coppice::cli
