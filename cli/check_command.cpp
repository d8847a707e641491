#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/terminal.h"
#include "storage/admin/check.h"

namespace coppice::cli {
namespace {

int check(const Arguments& arguments) {
  if (arguments.text("data").empty()) throw UsageError("check needs the folder to verify: --data DIR");
  QueryContext context;
  const storage::CheckReport found = storage::check_folder(arguments.text("data"), context);
  for (const std::string& problem : found.problems) print_line(problem);
  print_line(fmt::format("{}, {}, {}, {}: {}", counted(found.tables, "table"), counted(found.rows, "row"),
                         counted(found.files, "file"), size_text(found.bytes),
                         found.problems.empty() ? "all sound" : counted(found.problems.size(), "problem")));
  return found.problems.empty() ? 0 : 1;
}

}  // namespace

Command check_command() {
  return {"check",
          "Verify every file of a data folder that no server has open.",
          {{"data", "DIR", "The data folder. Required."}},
          "  coppice check --data ./data\n",
          check};
}

}  // namespace coppice::cli
