#include "server/postgres/conversation.h"

#include "engine/session/driver_settings.h"
#include "parser/scanned_statement.h"
#include "proto/http/errors.h"
#include "server/postgres/execution.h"

namespace coppice::server {
namespace {

class Conversation {
 public:
  explicit Conversation(Client& client) : client_(client), channel_(client.channel), out_(client.channel.out()) {}

  void run(std::chrono::milliseconds idle_timeout) {
    report_changed_settings();
    out_.add('K', client_.cancel_key.key());
    become_ready();
    while (wait(idle_timeout)) {
      const Channel::Message message = channel_.read(max_query_request_bytes);
      if (message.type == 'X') return;
      if (message.type == 'S') is_skipping_ = false;
      if (!is_skipping_) attempt(message);
      if (message.type == 'S' || (message.type == 'Q' && !is_skipping_)) become_ready();
    }
    if (client_.connection.is_closing()) throw Error(sqlstate::admin_shutdown, "the server is stopping");
  }

 private:
  bool wait(std::chrono::milliseconds idle_timeout) {
    const bool is_at_rest = is_ready_ && !client_.transaction.is_open();
    if (is_at_rest && client_.connection.is_closing()) return false;
    client_.connection.set_idle(is_at_rest);
    const bool holds_nothing = is_at_rest && client_.portals.empty();
    const bool has_message = channel_.wait(holds_nothing ? std::nullopt : std::optional(idle_timeout));
    client_.connection.set_idle(false);
    return has_message;
  }

  void report_changed_settings() {
    const engine::Settings& settings = client_.session.settings();
    const engine::Settings before{.of_driver = reported_.value_or(std::map<std::string, std::string>())};
    for (const engine::DriverSetting& setting : engine::driver_settings()) {
      const std::string value = settings.get(setting.name);
      if (setting.is_reported && (!reported_ || value != before.get(setting.name)))
        out_.add_texts('S', {setting.name, value});
    }
    reported_ = settings.of_driver;
  }

  void become_ready() {
    client_.transaction.end_implicit();
    if (!client_.transaction.is_open()) client_.close_portals();
    if (client_.session.settings().of_driver != *reported_) report_changed_settings();
    const char status = client_.transaction.status();
    out_.add('Z', {&status, 1});
    channel_.flush();
    is_ready_ = true;
  }

  void attempt(const Channel::Message& message) {
    try {
      answer(message.type, pg::FieldReader(message.body));
    } catch (const std::exception&) {
      const Error error = proto::current_error();
      if (error.state().code.starts_with("08")) throw;
      if (client_.connection.was_canceled_by_shutdown())
        throw Error(sqlstate::admin_shutdown, "the server is stopping");
      client_.services.monitor.note_error(error);
      if (const uint64_t writes = client_.transaction.fail(); writes > 0) {
        out_.add_report("WARNING",
                        Error({"01000"}, "each write commits by itself, so the {} before the error stand", writes));
      }
      out_.add_report("ERROR", error, running_ ? running_->sql : sql_);
      // After an error in the extended protocol, all messages up to the next Sync are discarded.
      is_skipping_ = message.type != 'Q';
      if (is_skipping_) channel_.flush();
    }
    std::string().swap(sql_);
    running_ = nullptr;
    channel_.flush_if_full();
  }

  void answer(char type, pg::FieldReader fields) {
    // Ignore the remaining messages of a COPY that failed.
    if (type == 'd' || type == 'c' || type == 'f') return;
    is_ready_ = false;
    switch (type) {
      case 'Q':
        return query(fields);
      case 'P':
        return parse(fields);
      case 'B':
        return bind(fields);
      case 'D':
        return describe(fields);
      case 'E':
        return execute(fields);
      case 'C':
        return close(fields);
      case 'H':
        return channel_.flush();
      case 'S':
        return;
      default:
        throw Error(sqlstate::protocol_violation, "there is no message of type {}", int{type});
    }
  }

  void query(pg::FieldReader& fields) {
    // Copy the text, because a COPY reads further messages into the same buffer.
    const auto reservation = parser::reserve_memory(fields.left(), 1);
    sql_ = fields.text();
    fields.require_end();
    const std::vector<parser::StatementText> statements = statements_of(sql_);
    if (statements.empty()) out_.add('I');
    for (const parser::StatementText& statement : statements) {
      run_simple(client_, statement);
      channel_.flush_if_full();
    }
  }

  void parse(pg::FieldReader& fields) {
    const std::string_view name = fields.text();
    sql_ = fields.text();
    std::vector<pg::Oid> declared(fields.number<uint16_t>());
    for (pg::Oid& oid : declared) oid = fields.number<uint32_t>();
    fields.require_end();
    if (name.empty()) client_.statements.erase("");
    client_.add_statement(name, client_.prepare(sql_, std::move(declared)));
    out_.add('1');
  }

  Value read_parameter(pg::FieldReader& fields, const Prepared& prepared, size_t position, bool is_binary) const {
    const TimeZone zone = client_.session.settings().time_zone;
    const auto length = fields.number<uint32_t>();
    const pg::Oid declared = prepared.declared[position];
    const pg::Oid resolved = prepared.parameters[position];
    if (length == UINT32_MAX) return Value::null(pg::parameter_type(declared));
    const std::string_view bytes = fields.bytes(length);
    try {
      if (!is_binary) return pg::read_parameter(bytes, declared, resolved, zone);
      return pg::read_parameter(pg::text_of_binary(bytes, resolved), declared, resolved, zone);
    } catch (const Error& error) {
      throw Error(error.state(), "parameter ${}: {}", position + 1, error.what());
    }
  }

  void bind(pg::FieldReader& fields) {
    const auto portal = std::make_shared<Portal>();
    portal->reservation = parser::reserve_memory(fields.left(), 1);
    const std::string_view name = fields.text();
    portal->statement = client_.statement(fields.text());
    const pg::Formats formats = pg::Formats::read(fields);
    const size_t count = fields.number<uint16_t>();
    if (count != portal->statement->parameters.size()) {
      throw Error(sqlstate::undefined_parameter, "the statement takes {} parameters, not {}",
                  portal->statement->parameters.size(), count);
    }
    formats.require_count(count);
    for (size_t i = 0; i < count; ++i) {
      portal->parameters.push_back(read_parameter(fields, *portal->statement, i, formats.is_binary(i)));
    }
    portal->formats = pg::Formats::read(fields);
    fields.require_end();
    client_.add_portal(name, portal);
    out_.add('2');
  }

  /// Returns whether a Describe or Close message refers to a statement rather than a portal.
  static bool means_statement(pg::FieldReader& fields) {
    const char kind = fields.number<char>();
    if (kind != 'S' && kind != 'P')
      throw Error(sqlstate::protocol_violation, "there is no object of kind {}", int{kind});
    return kind == 'S';
  }

  void describe_result(const Prepared& prepared, const pg::Formats& formats) {
    const std::vector<Field>& columns = result_fields(client_, prepared);
    if (columns.empty()) return out_.add('n');
    formats.require_count(columns.size());
    out_.add_row_description(columns, formats);
  }

  void describe(pg::FieldReader& fields) {
    if (!means_statement(fields)) {
      const std::shared_ptr<Portal> portal = client_.portal(fields.text());
      return describe_result(*portal->statement, portal->formats);
    }
    const Prepared& prepared = *client_.statement(fields.text());
    out_.compose('t', [&](std::string& body) {
      pg::append_number<uint16_t>(body, prepared.parameters.size());
      for (const pg::Oid oid : prepared.parameters) pg::append_number<uint32_t>(body, oid);
    });
    describe_result(prepared, {});
  }

  void execute(pg::FieldReader& fields) {
    // Hold a reference, because executing a COMMIT closes the portal.
    const std::shared_ptr<Portal> portal = client_.portal(fields.text());
    const auto row_limit = fields.number<int32_t>();
    fields.require_end();
    running_ = portal->statement;
    run_portal(client_, *portal, std::max(row_limit, 0));
  }

  void close(pg::FieldReader& fields) {
    if (means_statement(fields)) {
      client_.statements.erase(std::string(fields.text()));
    } else {
      client_.portals.erase(std::string(fields.text()));
    }
    out_.add('3');
  }

  Client& client_;
  Channel& channel_;
  pg::MessageWriter& out_;
  std::optional<std::map<std::string, std::string>> reported_;  ///< the driver settings that the client was last told
  bool is_ready_ = false;
  bool is_skipping_ = false;

  // An error's position refers to one of these two.
  std::string sql_;
  std::shared_ptr<const Prepared> running_;
};

}  // namespace

void converse(Client& client, std::chrono::milliseconds idle_timeout) {
  Conversation(client).run(idle_timeout);
}

}  // namespace coppice::server
