#include "cli/client/backend.h"
#include "cli/commands.h"
#include "cli/loading.h"
#include "cli/terminal.h"

namespace coppice::cli {
namespace {

server::NamedValues load_options_of(const Arguments& arguments) {
  server::NamedValues options;
  for (const ingest::LoadOptionInfo& option : ingest::load_option_list()) {
    if (const std::string name(option.name); arguments.has(name)) options.emplace_back(name, arguments.text(name));
  }
  try {
    ingest::parse_load_options(options);
  } catch (const Error& error) {
    throw UsageError(error.what());
  }
  return options;
}

int load(const Arguments& arguments) {
  const std::vector<std::string> files = arguments.all("FILE");
  if (files.empty()) throw UsageError("load needs a table and a file: coppice load TABLE FILE...");
  const server::NamedValues options = load_options_of(arguments);
  const auto backend = remote_backend(endpoint_of(arguments));
  // Check every name first, so that a typo in the last does not leave the earlier files loaded.
  for (const std::string& file : files) require_readable(file);
  for (const std::string& file : files)
    print_line(load_with_progress(*backend, arguments.text("TABLE"), file, options));
  return 0;
}

}  // namespace

Command load_command() {
  std::vector<Option> options = endpoint_options();
  for (const ingest::LoadOptionInfo& option : ingest::load_option_list()) {
    options.push_back({std::string(option.name), "VALUE", std::string(option.description)});
  }
  options.push_back({"TABLE", "", "Created where it is missing.", "", Option::Kind::Operand});
  options.push_back({"FILE", "", "CSV, JSON or Parquet; - is stdin.", "", Option::Kind::Operands});
  return {"load", "Stream files to a server, each as one commit.", std::move(options),
          "  coppice load flights flights.csv\n"
          "  zcat sales.gz | coppice load sales - --delimiter ';' --on-error skip\n",
          load};
}

}  // namespace coppice::cli
