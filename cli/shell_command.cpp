#include <unistd.h>

#include <algorithm>

#include "cli/commands.h"
#include "cli/loading.h"
#include "cli/resources.h"
#include "cli/shell/prompt.h"
#include "common/text/value_text.h"
#include "proto/http/openapi.h"

namespace coppice::cli {
namespace {

using Source = Arguments::Source;

/// The command line takes precedence over the environment.
bool runs_in_process(const Arguments& arguments) {
  const bool is_url_typed = arguments.source("url") == Source::CommandLine;
  if (is_url_typed && (arguments.has("FILE") || arguments.source("data") == Source::CommandLine)) {
    throw UsageError("--url cannot go with --data or files; \"coppice load\" sends files to a server");
  }
  return !is_url_typed && (arguments.has("data") || arguments.has("FILE"));
}

std::unique_ptr<Backend> open_database(const Arguments& arguments) {
  engine::DatabaseOptions options = claim_resources(arguments);
  options.query_timeout = {};
  options.read_any_file = true;
  options.report_failure = [](const std::string& message) { report("warning: " + message); };
  return local_backend(std::move(options));
}

/// Without this check, starting the shell with the same file twice would add its rows twice.
void require_no_table(Backend& backend, const std::string& table, const std::string& file) {
  engine::CollectedResult found;
  backend.execute(
      fmt::format("SELECT name FROM system.tables WHERE lower(name) = lower({})", to_sql(Value::text(table))), found);
  if (found.rows().rows == 0) return;
  throw Error(sqlstate::duplicate_table, "{} would become the table {}, which exists; \\load adds rows to it", file,
              quote_name(table));
}

void load_files(Backend& backend, const std::vector<std::string>& files, bool is_verbose) {
  for (const std::string& file : files) {
    const std::string table = table_name_for(file);
    require_no_table(backend, table, file);
    const std::string summary = load_with_progress(backend, table, file, {});
    if (is_verbose) report(summary);
  }
}

Display display_of(const Arguments& arguments, bool is_interactive) {
  Display display{.escape_formulas = arguments.flag("escape-formulas"),
                  .has_footer = arguments.has("timing") ? arguments.flag("timing") : is_interactive,
                  .may_page = is_interactive};
  if (!display.set_format(arguments.text("format"))) arguments.refuse("format", "table, csv, json or ndjson");
  if (display.escape_formulas && display.format != proto::ResultFormat::Csv && !is_interactive) {
    throw UsageError("--escape-formulas needs --format csv");
  }
  return display;
}

int shell(const Arguments& arguments) {
  const bool has_script = arguments.has("command") || arguments.has("file");
  const bool is_interactive = !has_script && isatty(STDIN_FILENO) != 0;
  const bool is_local = runs_in_process(arguments);
  const Display display = display_of(arguments, is_interactive);
  const std::vector<std::string> files = arguments.all("FILE");
  if (!has_script && std::ranges::count(files, "-") > 0) throw UsageError("with data on stdin, give SQL by -c or -f");
  for (const std::string& file : files) require_readable(file);

  const auto backend = is_local ? open_database(arguments) : remote_backend(endpoint_of(arguments));
  load_files(*backend, files, display.has_footer);
  Shell session(*backend, display);
  if (is_interactive) {
    // Report a missing server or a wrong token before the first prompt.
    engine::CollectedResult unused;
    backend->execute("SELECT 1", unused);
    const std::string place = arguments.has("data") ? arguments.text("data") : "a temporary database";
    report(fmt::format("Coppice {} on {}. End SQL with ; and type \\? for help.", proto::version(),
                       is_local ? place : arguments.text("url")));
    run_prompt(session, *backend);
    return 0;
  }
  if (!has_script) return session.run_file("-") ? 0 : 1;
  const bool succeeded =
      std::ranges::all_of(arguments.all("file"), [&](const std::string& path) { return session.run_file(path); }) &&
      std::ranges::all_of(arguments.all("command"), [&](const std::string& text) { return session.run_text(text); });
  return succeeded ? 0 : 1;
}

}  // namespace

Command shell_command() {
  using Kind = Option::Kind;
  std::vector<Option> options{
      {"command", "SQL", "Run this and exit, after any -f.", "", Kind::Repeated, 'c'},
      {"file", "FILE", "Run the statements of this file and exit.", "", Kind::Repeated, 'f'},
      {"format", "FORMAT", "table, csv, json or ndjson.", "table"},
      {"escape-formulas", "", "In CSV, keep a spreadsheet from running text as a formula.", "", Kind::Flag},
      {"timing", "", "After each statement, give its rows, time and path on stderr.", "", Kind::Flag},
      {"data", "DIR", "Open this data folder in the shell's own process."},
      {"FILE", "", "Each becomes a table named after its stem, in the shell's own process.", "", Kind::Operands}};
  for (Option& option : endpoint_options()) options.push_back(std::move(option));
  for (Option& option : resource_options()) options.push_back(std::move(option));
  return {"shell", "Run SQL on a server, a data folder or files.", std::move(options),
          "  coppice shell flights.csv -c 'SELECT origin, count(*) FROM flights GROUP BY 1'\n"
          "  coppice shell --url http://127.0.0.1:8470\n"
          "  coppice shell --data ./data --format csv -f report.sql > report.csv\n",
          shell};
}

}  // namespace coppice::cli
