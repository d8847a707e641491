#include <sys/stat.h>

#include <csignal>

#include "cli/commands.h"
#include "cli/resources.h"
#include "cli/terminal.h"
#include "common/runtime/memory.h"
#include "common/runtime/parallel.h"
#include "parser/parse.h"
#include "proto/http/openapi.h"
#include "server/log.h"
#include "server/server.h"

namespace coppice::cli {
namespace {

constexpr size_t largest_count = 1'000'000;

std::chrono::milliseconds positive_duration(const Arguments& arguments, const std::string& name) {
  if (arguments.duration(name).count() == 0) arguments.refuse(name, "more than zero");
  return arguments.duration(name);
}

/// An empty token most likely comes from an unset shell variable, so it must not turn authentication off.
std::string token_of(const Arguments& arguments, const std::string& name) {
  if (arguments.has(name) && arguments.text(name).empty()) throw UsageError("--" + name + " is empty");
  return arguments.text(name);
}

std::unique_ptr<server::Server> take_port(const Arguments& arguments) {
  try {
    server::set_log_level(arguments.text("log-level"));
    return std::make_unique<server::Server>(server::ServerOptions{
        .listen = server::parse_address(arguments.text("listen")),
        .postgres_listen = arguments.has("pg-listen")
                               ? std::optional(server::parse_address(arguments.text("pg-listen")))
                               : std::nullopt,
        .access = {token_of(arguments, "token"), token_of(arguments, "read-token"), arguments.all("cors-origin")},
        .tls_certificate = arguments.text("tls-cert"),
        .tls_key = arguments.text("tls-key"),
        .max_connections = arguments.count("max-connections", 1, largest_count),
        .client_timeout = positive_duration(arguments, "client-timeout"),
        .idle_timeout = positive_duration(arguments, "idle-timeout"),
        .slow_query = arguments.duration("slow-query")});
  } catch (const Error& error) {
    if (error.state() == sqlstate::invalid_parameter_value) throw UsageError(error.what());
    throw;
  }
}

engine::DatabaseOptions database_options(const Arguments& arguments) {
  if (arguments.text("data").empty()) throw UsageError("serve needs a folder for its tables: --data DIR");
  engine::DatabaseOptions options = claim_resources(arguments);
  options.query_timeout = arguments.duration("query-timeout");
  options.max_running =
      arguments.has("max-running") ? arguments.count("max-running", 1, largest_count) : 4 * worker_count();
  options.max_waiting = arguments.count("max-waiting", 0, largest_count);
  options.import_directory = arguments.text("import-dir");
  options.report_failure = [](const std::string& message) { server::log_warning(message); };
  if (struct stat status{}; arguments.has("import-dir") &&
                            (stat(options.import_directory.c_str(), &status) != 0 || !S_ISDIR(status.st_mode))) {
    arguments.refuse("import-dir", "a folder");
  }
  return options;
}

int serve(const Arguments& arguments) {
  // Block these before any thread starts, so that every thread inherits the mask and only sigwait receives them.
  sigset_t stop_signals;
  sigemptyset(&stop_signals);
  sigaddset(&stop_signals, SIGTERM);
  sigaddset(&stop_signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &stop_signals, nullptr);

  const engine::DatabaseOptions options = database_options(arguments);
  const auto grace = arguments.duration("shutdown-timeout");
  std::optional<engine::Database> database;
  const auto server = take_port(arguments);
  database.emplace(options);
  parser::warm_up();
  server->start(*database);
  server::log_info(fmt::format("Coppice {} serves {} with {} and {} of memory", proto::version(), options.directory,
                               counted(worker_count(), "thread"), size_text(memory_limit())));
  if (arguments.has("pg-listen")) print_line("listening on " + server->postgres_url());
  print_line("listening on " + server->url());

  int signal = 0;
  sigwait(&stop_signals, &signal);
  server::log_info("stopping");
  // A second signal ends the process at once, which loses no acknowledged write.
  pthread_sigmask(SIG_UNBLOCK, &stop_signals, nullptr);
  server->stop(grace);
  return 0;
}

}  // namespace

Command serve_command() {
  std::vector<Option> options{
      {"data", "DIR", "The data folder, made where it is missing. Required."},
      {"listen", "HOST:PORT", "Port 0 picks a free one.", "127.0.0.1:8470"},
      {"pg-listen", "HOST:PORT", "Also speak the PostgreSQL protocol there."},
      {"token", "TOKEN", "The bearer token for full access. An address other than loopback needs a token."},
      {"read-token", "TOKEN", "The bearer token for queries only."},
      {"tls-cert", "FILE", "The certificate chain for TLS, in PEM."},
      {"tls-key", "FILE", "Its private key, in PEM."},
      {"cors-origin", "ORIGIN", "Another site whose pages may call the server.", "", Option::Kind::Repeated},
      {"import-dir", "DIR", "The only folder that COPY may read."},
      {"query-timeout", "DURATION", "For a query; 0 means none.", "300s"},
      {"client-timeout", "DURATION", "For each wait on a client within a request.", "60s"},
      {"idle-timeout", "DURATION", "For a connection between requests.", "300s"},
      {"shutdown-timeout", "DURATION", "For the requests under way at SIGTERM.", "8s"},
      {"max-connections", "N", "Past it a client gets 503.", "1024"},
      {"max-running", "N", "Long statements and loads at once. Default: four for each thread."},
      {"max-waiting", "N", "Those that may wait their turn. Past it a client gets 429.", "256"},
      {"slow-query", "DURATION", "Log each query that takes so long; 0 logs none.", "1s"},
      {"log-level", "LEVEL", "debug, info, warning, error or off.", "info"}};
  for (Option& option : resource_options()) options.push_back(std::move(option));
  return {"serve", "Run the server.", std::move(options),
          "  coppice serve --data ./data\n"
          "  COPPICE_TOKEN=secret coppice serve --data ./data --listen 0.0.0.0:8470 --memory-limit 4GB\n",
          serve};
}

}  // namespace coppice::cli
