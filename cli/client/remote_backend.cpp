#include <sys/random.h>

#include <atomic>
#include <cctype>

#include "cli/client/backend.h"
#include "cli/input_file.h"
#include "common/text/names.h"
#include "common/text/value_text.h"
#include "proto/http/replies.h"
#include "proto/results/result_reader.h"
#include "server/http/url.h"

namespace coppice::cli {
namespace {

std::string random_query_id() {
  uint64_t number = 0;
  getrandom(&number, sizeof number, 0);
  return fmt::format("client-{:016x}", number);
}

bool changes_settings(std::string_view statement) {
  size_t length = 0;
  while (length < statement.size() && std::isalpha(static_cast<unsigned char>(statement[length])) != 0) ++length;
  return same_name(statement.substr(0, length), "set") || same_name(statement.substr(0, length), "reset");
}

engine::Outcome query(HttpClient& client, std::string_view sql, const server::NamedValues& parameters,
                      engine::ResultSink& sink) {
  proto::ResultReader reader(sink);
  client.request("POST", "/v1/query" + server::query_string_of(parameters), sql,
                 [&](std::string_view bytes) { reader.read(bytes); });
  return reader.finish();
}

class RemoteBackend final : public Backend {
 public:
  explicit RemoteBackend(const Endpoint& endpoint) : client_(endpoint), observer_(endpoint) {}

  engine::Outcome execute(std::string_view statement, engine::ResultSink& sink) override {
    start_work(false);
    if (!changes_settings(statement)) return query(client_, statement, parameters_, sink);
    // On the server a setting lasts for one request, so read the new values back and send them with every request.
    engine::CollectedResult shown;
    engine::Outcome outcome = query(client_, fmt::format("{}\n;SHOW ALL", statement), parameters_, shown);
    parameters_.resize(1);
    const Batch settings = shown.rows();
    for (size_t row = 0; row < settings.rows; ++row) {
      const std::string value = to_text(settings.columns.back().value(row));
      if (value != "default") parameters_.emplace_back(to_text(settings.columns.front().value(row)), value);
    }
    sink.begin({});
    return outcome;
  }

  engine::LoadResult load(const std::string& table, const std::string& path,
                          const server::NamedValues& options) override {
    start_work(true);
    InputFile input(path);
    const std::string target =
        fmt::format("/v1/tables/{}/rows{}", server::percent_encode(table), server::query_string_of(options));
    return proto::load_from_json(
        proto::parse_json(client_.upload(target, input, [&](size_t bytes) { bytes_sent_ += bytes; })));
  }

  void cancel() override {
    // Try a cancel request before closing the connection, so that a write that has just committed can report it. A load
    // is aborted at once, because the server may be waiting for our next bytes.
    if (is_loading_ || has_asked_to_cancel_.exchange(true)) return client_.abort();
    try {
      observer_.request("DELETE", "/v1/queries/" + id_, {}, [](std::string_view /*bytes*/) {});
    } catch (const Error& error) {
      if (error.state() != sqlstate::undefined_object) client_.abort();
    }
  }

  engine::Progress progress() override {
    if (is_loading_) return {.bytes_loaded = bytes_sent_};
    try {
      engine::CollectedResult found;
      query(observer_, "SELECT rows_scanned, rows_loaded FROM system.queries WHERE id = '" + id_ + "'", {}, found);
      const Batch rows = found.rows();
      if (rows.rows != 1 || rows.columns.size() != 2) return {};
      return {rows.columns[0].value(0).as<uint64_t>(), rows.columns[1].value(0).as<uint64_t>()};
    } catch (const Error&) {
      return {};
    }
  }

 private:
  void start_work(bool is_load) {
    is_loading_ = is_load;
    has_asked_to_cancel_ = false;
    bytes_sent_ = 0;
  }

  HttpClient client_;
  HttpClient observer_;
  const std::string id_ = random_query_id();
  server::NamedValues parameters_{{"id", id_}};
  std::atomic<bool> is_loading_{false};
  std::atomic<bool> has_asked_to_cancel_{false};
  std::atomic<uint64_t> bytes_sent_{0};
};

}  // namespace

std::unique_ptr<Backend> remote_backend(const Endpoint& endpoint) {
  return std::make_unique<RemoteBackend>(endpoint);
}

}  // namespace coppice::cli
