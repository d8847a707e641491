#include <csignal>
#include <exception>

#include "cli/commands.h"
#include "cli/terminal.h"

int main(int argc, char** argv) {
  using namespace coppice::cli;
  // With these ignored, a closed pipe or an exceeded file size limit makes the write fail instead of ending the
  // process.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    const std::vector<Command> commands{serve_command(), shell_command(), load_command(), backup_command(),
                                        check_command()};
    const auto invocation = parse_command_line(commands, {argv + 1, argv + argc});
    return invocation ? invocation->command.run(invocation->arguments) : 0;
  } catch (const UsageError& error) {
    report_error(error.what());
    return 2;
  } catch (const std::exception& error) {
    report_error(error.what());
    return 1;
  }
}
