#include "cli/shell/shell.h"

#include "cli/input_file.h"
#include "cli/shell/output.h"
#include "parser/parse.h"

namespace coppice::cli {

bool Shell::run_text(std::string_view text) {
  Script script;
  while (!text.empty() && !has_quit_) {
    const std::string_view line = text.substr(0, text.find('\n'));
    if (!take_line(script, line)) return false;
    text.remove_prefix(std::min(text.size(), line.size() + 1));
  }
  return run_pending(script);
}

bool Shell::run_file(const std::string& path) {
  Script script{.name = path == "-" ? "" : path};
  try {
    InputFile input(path);
    for (std::string line; !has_quit_ && input.read_line(line);) {
      if (script.lines_read == 0 && line.starts_with("\uFEFF")) line.erase(0, 3);
      if (!take_line(script, line)) return false;
    }
  } catch (const Error& error) {
    report_error(error.what());
    return false;
  }
  return run_pending(script);
}

bool Shell::take_line(Script& script, std::string_view line) {
  ++script.lines_read;
  const bool is_first = script.pending.empty();
  if (is_first) script.first_pending_line = script.lines_read;
  const size_t start = line.find_first_not_of(" \t");
  if (is_first && start != std::string_view::npos && line[start] == '\\') {
    return run_backslash_command(line.substr(start));
  }
  script.pending.append(line) += '\n';
  // Only such a line can complete a statement. Checking after every line would be quadratic in a long statement.
  const bool may_end =
      is_first || line.find(';') != std::string_view::npos || line.find("*/") != std::string_view::npos;
  return !may_end || !parser::is_complete(script.pending) || run_pending(script);
}

bool Shell::run_pending(Script& script) {
  const std::string text = std::exchange(script.pending, {});
  for (const parser::StatementText& statement : parser::split_script(text)) {
    if (has_quit_) break;
    const uint64_t first_line = script.first_pending_line + statement.start.line - 1;
    try {
      show(statement.text);
    } catch (const Error& error) {
      const uint64_t line = first_line + std::max<uint64_t>(error.position().line, 1) - 1;
      const std::string place = script.name.empty() ? "" : fmt::format("{}:{}: ", script.name, line);
      report_error(fmt::format("{}{} ({})", place, error.what(), error.state().code));
      std::fputs(point_at(statement.text, error.position(), first_line).c_str(), stderr);
      return false;
    }
  }
  return true;
}

void Shell::show(std::string_view statement) {
  try {
    present(backend_, statement, display_);
  } catch (const OutputClosed&) {
    if (!display_.may_page) has_quit_ = true;
  }
}

}  // namespace coppice::cli
