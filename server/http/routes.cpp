#include "server/http/routes.h"

#include <algorithm>
#include <array>

#include "common/text/names.h"
#include "common/text/value_text.h"
#include "proto/http/openapi.h"
#include "proto/http/query_request.h"
#include "proto/http/replies.h"
#include "proto/results/json_text.h"
#include "proto/results/result_writer.h"
#include "server/console/console_files.h"

namespace coppice::server {
namespace {

constexpr std::string_view json_type = "application/json";

bool has_content_type(const Exchange& exchange, std::string_view type) {
  const std::string_view given = exchange.head()["content-type"];
  return same_name(given.substr(0, given.find_first_of("; ")), type);
}

/// The boundaries and headers of a multipart form would otherwise be read as part of the file.
void refuse_multipart(const Exchange& exchange) {
  if (!has_content_type(exchange, "multipart/form-data")) return;
  throw HttpError(
      415, Error(sqlstate::feature_not_supported,
                 "multipart/form-data is not supported: send the bytes as the body, as curl --data-binary does"));
}

proto::OutputOptions apply_query_parameters(const Call& call) {
  proto::OutputOptions output;
  for (const auto& [name, value] : call.parameters) {
    if (name == "format") {
      output.format = proto::parse_result_format(value);
    } else if (name == "escape_formulas") {
      output.escape_formulas = parse_value(value, TypeId::Boolean).is_true();
    } else if (name == "id") {
      call.session.set_query_id(value);
    } else if (name == "timezone" || std::ranges::count(engine::Settings::names(), name) > 0) {
      call.session.settings().set(name, value);
    } else {
      std::vector<std::string> known{"format", "escape_formulas", "id"};
      known.insert(known.end(), engine::Settings::names().begin(), engine::Settings::names().end());
      throw Error(sqlstate::invalid_parameter_value, "/v1/query has no parameter \"{}\"{}", name,
                  suggestion_for(name, known));
    }
  }
  return output;
}

void run_script(const Call& call, std::string_view sql, std::span<const Value> parameters,
                proto::OutputOptions output) {
  const std::string_view type = proto::content_type_of(output.format);
  proto::ResultWriter writer(output, [&](std::string_view bytes) { call.exchange.stream(type, bytes); });
  const engine::Outcome outcome =
      call.services.monitor.watch_query(sql, [&] { return call.session.execute(sql, writer, parameters); });
  call.exchange.reply(200, type, writer.finish(outcome));
}

void post_query(Call& call) {
  refuse_multipart(call.exchange);
  const proto::OutputOptions output = apply_query_parameters(call);
  const TrackedVector<char> bytes = call.exchange.read_whole_body(max_query_request_bytes);
  std::string_view body(bytes.data(), bytes.size());
  if (body.starts_with("\uFEFF")) body.remove_prefix(3);
  if (body.empty()) throw Error(sqlstate::syntax_error, "the request has no SQL: send it as the body");
  // SQL never starts with a brace, so JSON is recognised even if the client omits the content type.
  if (!has_content_type(call.exchange, json_type) && !body.starts_with('{')) return run_script(call, body, {}, output);
  const proto::QueryRequest request = proto::parse_query_request(body);
  for (const auto& [name, value] : request.settings) call.session.settings().set(name, value);
  run_script(call, request.sql, request.parameters, output);
}

void post_rows(Call& call) {
  refuse_multipart(call.exchange);
  NamedValues options;
  for (const auto& [name, value] : call.parameters) {
    if (name == "id") {
      call.session.set_query_id(value);
    } else {
      options.emplace_back(name, value);
    }
  }
  const engine::LoadResult result = call.services.monitor.watch_load(
      [&] { return call.session.load(call.name, ingest::parse_load_options(options), call.exchange); });
  call.exchange.reply(200, json_type, proto::load_json(result));
}

void delete_query(Call& call) {
  if (!call.session.cancel_query(call.name)) {
    throw HttpError(404, Error(sqlstate::undefined_object, "no running query has the id \"{}\"", call.name));
  }
  call.exchange.reply(200, json_type, fmt::format("{{\"cancelled\":{}}}\n", proto::json_string(call.name)));
}

void get_tables(Call& call) {
  call.exchange.reply(200, json_type, proto::tables_json(*call.services.database.snapshot()));
}

void post_backup(Call& call) {
  constexpr std::string_view type = "application/x-tar";
  call.session.backup([&](std::string_view bytes) { call.exchange.stream(type, bytes); });
  call.exchange.reply(200, type, {});
}

void get_health(Call& call) {
  call.exchange.reply(200, json_type, "{\"status\":\"ok\"}\n");
}

void get_metrics(Call& call) {
  const Services& services = call.services;
  call.exchange.reply(200, "text/plain; version=0.0.4; charset=utf-8",
                      services.monitor.metrics(services.database, services.connections.count()));
}

void get_openapi(Call& call) {
  call.exchange.reply(200, json_type, proto::openapi_document());
}

void get_console_file(Call& call) {
  const auto file = find_console_file(call.name.empty() ? "index.html" : call.name);
  if (!file) throw HttpError(404, Error(sqlstate::undefined_object, "the console has no file \"{}\"", call.name));
  call.exchange.add_field("Content-Security-Policy", console_security_policy);
  call.exchange.add_field("Cache-Control", "no-cache");
  call.exchange.reply(200, file->content_type, file->bytes);
}

}  // namespace

std::span<const Route> routes() {
  static constexpr std::array<Route, 10> all{{
      {"POST", "/v1/query", true, true, post_query},
      {"DELETE", "/v1/queries/{id}", true, false, delete_query},
      {"GET", "/v1/tables", true, false, get_tables},
      {"POST", "/v1/tables/{name}/rows", true, true, post_rows},
      {"POST", "/v1/backup", true, false, post_backup},
      {"GET", "/health", false, false, get_health},
      {"GET", "/metrics", true, false, get_metrics},
      {"GET", "/openapi.json", false, false, get_openapi},
      {"GET", "/", false, false, get_console_file},
      {"GET", "/console/{file}", false, false, get_console_file},
  }};
  return all;
}

}  // namespace coppice::server
