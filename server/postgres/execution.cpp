#include "server/postgres/execution.h"

#include <algorithm>
#include <cctype>

#include "parser/scanner.h"
#include "proto/postgres/copy_format.h"

namespace coppice::server {
namespace {

namespace state = pg::connection_state;
using Kind = parser::SessionCommand::Kind;

/// While it lives, a cancel request, the client's leaving and the server's stopping all cancel the session's work.
class Cancellable {
 public:
  explicit Cancellable(Client& client)
      : client_(client), work_(client.connection, [&client] { client.session.cancel(); }) {
    client_.cancel_key.set_action([&client] { client.session.cancel(); });
  }

  ~Cancellable() { client_.cancel_key.set_action(nullptr); }

 private:
  Client& client_;
  Connection::Work work_;
};

/// Sends rows as DataRow. Without a portal it describes them first; with one, they must be as they were described.
class RowSender final : public engine::ResultSink {
 public:
  RowSender(Client& client, const Portal* portal) : client_(client), portal_(portal) {}

  void begin(std::span<const Field> columns) override {
    if (columns.empty()) return;
    rows = 0;
    formats().require_count(columns.size());
    if (portal_ == nullptr) client_.channel.out().add_row_description(columns, {});
  }

  void write(const Batch& batch) override {
    if (portal_ != nullptr) require_described_types(batch);
    for (size_t row = 0; row < batch.rows; ++row) {
      client_.channel.out().add_row(batch, row, formats());
      client_.channel.flush_if_full();
    }
    rows = rows.value_or(0) + batch.rows;
  }

  std::optional<uint64_t> rows;  ///< nothing for a statement without a result

 private:
  const pg::Formats& formats() const {
    static const pg::Formats text;
    return portal_ == nullptr ? text : portal_->formats;
  }

  void require_described_types(const Batch& batch) const {
    const auto agree = [](const Vector& values, const Field& field) {
      return pg::oid_of(values.type()) == pg::oid_of(field.type);
    };
    if (std::ranges::equal(batch.columns, result_fields(client_, *portal_->statement), agree)) return;
    throw Error(sqlstate::feature_not_supported, "the result's types have changed since the statement was prepared");
  }

  Client& client_;
  const Portal* portal_;
};

class CopySender final : public engine::ResultSink {
 public:
  CopySender(Channel& channel, pg::CopyFormat format) : channel_(channel), format_(std::move(format)) {}

  void begin(std::span<const Field> columns) override {
    channel_.out().add_copy_start('H', columns.size(), format_.kind == pg::CopyFormat::Kind::Binary);
    format_.append_start(start_, columns);
    // A line of names is a row to the client, but the binary header goes with the first row.
    if (format_.has_header) channel_.out().add('d', std::exchange(start_, {}));
  }

  void write(const Batch& batch) override {
    for (size_t row = 0; row < batch.rows; ++row, ++rows_) {
      channel_.out().compose(
          'd', [&](std::string& out) { format_.append_row(out += std::exchange(start_, {}), batch, row); });
      channel_.flush_if_full();
    }
  }

  uint64_t finish() {
    format_.append_end(start_);
    if (!start_.empty()) channel_.out().add('d', start_);
    channel_.out().add('c');
    return rows_;
  }

 private:
  Channel& channel_;
  pg::CopyFormat format_;
  std::string start_;
  uint64_t rows_ = 0;
};

std::string tag_of(std::string_view sql, const engine::Outcome& outcome, std::optional<uint64_t> rows) {
  parser::Scanner scanner(sql);
  const auto next_word = [&] {
    std::string word(scanner.next().value_or(parser::Token()).text);
    for (char& c : word) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
    return word;
  };
  std::string verb = next_word();
  if (rows) return verb == "SHOW" || verb == "EXPLAIN" ? verb : fmt::format("SELECT {}", *rows);
  if (outcome.rows_affected) {
    if (verb == "INSERT") verb += " 0";
    return fmt::format("{} {}", verb == "CREATE" ? "SELECT" : verb, *outcome.rows_affected);
  }
  if (verb == "TRUNCATE") return "TRUNCATE TABLE";
  if (verb != "CREATE" && verb != "DROP" && verb != "ALTER") return verb;
  std::string object = next_word();
  while (object == "OR" || object == "REPLACE") object = next_word();
  return verb + ' ' + object;
}

void complete(Client& client, std::string_view tag) {
  client.channel.out().add_texts('C', {tag});
}

engine::Outcome execute(Client& client, const parser::StatementText& text, std::span<const Value> parameters,
                        engine::ResultSink& sink) {
  const Cancellable cancellable(client);
  engine::Outcome outcome =
      client.services.monitor.watch_query(text.text, [&] { return client.session.execute(text, sink, parameters); });
  if (outcome.has_committed) client.transaction.note_write();
  for (const std::string& note : outcome.notes) client.channel.out().add_report("NOTICE", Error({"00000"}, "{}", note));
  return outcome;
}

/// Runs a step of the portal's cursor. The monitor hears of the query once, when it ends.
void step_cursor(Client& client, Portal& portal, const std::function<void()>& step) {
  const std::string_view sql = portal.statement->text->text;
  const Cancellable cancellable(client);
  try {
    step();
  } catch (const Error& error) {
    client.services.monitor.note_query(sql, portal.cursor ? portal.cursor->outcome().elapsed_ms / 1000 : 0, nullptr);
    portal.cursor = nullptr;
    // Its position is not in the statement that fetches.
    throw Error(error.state(), "{}", error.what());
  }
  if (!portal.cursor->has_ended()) return;
  client.services.monitor.note_query(sql, portal.cursor->outcome().elapsed_ms / 1000, &portal.cursor->outcome());
  portal.cursor = nullptr;
}

void open_cursor(Client& client, Portal& portal) {
  portal.has_run = true;
  step_cursor(client, portal, [&] {
    portal.cursor = std::make_unique<engine::Cursor>(client.session, *portal.statement->text, portal.parameters);
  });
}

/// Returns how many rows there were, up to `most`. A null `sink` drops them.
uint64_t fetch(Client& client, Portal& portal, uint64_t most, engine::ResultSink* sink) {
  if (!portal.has_run) open_cursor(client, portal);
  uint64_t count = 0;
  if (portal.cursor) step_cursor(client, portal, [&] { count = portal.cursor->fetch(most, sink); });
  return count;
}

void declare(Client& client, const parser::SessionCommand& command, const Portal* caller) {
  if (!client.transaction.is_open() && !command.with_hold) {
    throw Error(state::no_active_transaction, "DECLARE needs a transaction, or WITH HOLD");
  }
  const auto portal = std::make_shared<Portal>();
  portal->statement =
      client.prepare(command.query, caller ? caller->statement->declared : std::vector<pg::Oid>(), command.query_start);
  if (portal->statement->fields.empty()) throw Error(sqlstate::syntax_error, "a cursor needs a query");
  if (caller != nullptr) portal->parameters = caller->parameters;
  portal->outlives_transaction = command.with_hold;
  client.add_portal(command.name, portal);
  open_cursor(client, *portal);
}

void receive_copy_data(Client& client, pg::CopyReader& reader) {
  while (true) {
    const auto [type, body] = client.channel.read(max_query_request_bytes);
    if (type == 'c') return reader.finish();
    if (type == 'f')
      throw Error(sqlstate::query_canceled, "the client gave up the COPY: {}", pg::FieldReader(body).text());
    if (type == 'd') {
      reader.read(body);
    } else if (type != 'H' && type != 'S') {
      throw Error(sqlstate::protocol_violation, "a message of type {} came during a COPY", int{type});
    }
  }
}

uint64_t copy_in(Client& client, const parser::SessionCommand& command) {
  const pg::CopyFormat format = pg::CopyFormat::of(command.options);
  const auto produce = [&](std::span<const Field> columns, const std::function<void(const Batch&)>& append) {
    client.channel.out().add_copy_start('G', columns.size(), format.kind == pg::CopyFormat::Kind::Binary);
    client.channel.flush();
    // Times without an offset are read in the session's zone.
    std::vector<Field> local(columns.begin(), columns.end());
    for (Field& column : local) column.type = column.type.in_zone(client.session.settings().time_zone.id());
    pg::CopyReader reader(format, local, [&](Batch rows) {
      for (size_t i = 0; i < columns.size(); ++i) rows.columns[i] = rows.columns[i].retyped(columns[i].type);
      append(rows);
    });
    receive_copy_data(client, reader);
  };
  const Cancellable cancellable(client);
  const engine::LoadResult result = client.services.monitor.watch_load(
      [&] { return engine::LoadResult{command.name, client.session.insert(command.name, command.columns, produce)}; });
  client.transaction.note_write();
  return result.rows_loaded;
}

/// Forgets the one that is named, or all for no name.
template <typename Map>
void forget(Map& things, const std::string& name) {
  if (name.empty()) things.clear();
  things.erase(name);
}

/// Returns the tag. `portal` is null in a simple query.
std::string run_command(Client& client, const parser::SessionCommand& command, const Portal* portal) {
  if (command.kind != Kind::Commit && command.kind != Kind::Rollback) client.transaction.enter_statement();
  switch (command.kind) {
    case Kind::Begin:
      client.transaction.begin(command);
      return "BEGIN";
    case Kind::SetTransaction:
      client.transaction.configure(command);
      return "SET";
    case Kind::SetDefaults:
      client.transaction.set_defaults(command);
      return "SET";
    case Kind::Commit:
    case Kind::Rollback:
      client.close_portals();
      return client.transaction.end(command.kind == Kind::Commit);
    case Kind::Declare:
      declare(client, command, portal);
      return "DECLARE CURSOR";
    case Kind::Fetch:
    case Kind::Move: {
      const std::shared_ptr<Portal> cursor = client.portal(command.name);
      if (cursor->statement->fields.empty()) throw Error(state::invalid_cursor_name, "that portal gives no rows");
      const uint64_t most = command.count.value_or(UINT64_MAX);
      if (command.kind == Kind::Move) return fmt::format("MOVE {}", fetch(client, *cursor, most, nullptr));
      RowSender sender(client, portal);
      sender.begin(cursor->statement->fields);
      return fmt::format("FETCH {}", fetch(client, *cursor, most, &sender));
    }
    case Kind::Close:
      if (!command.name.empty()) client.portal(command.name);
      forget(client.portals, command.name);
      return "CLOSE CURSOR";
    case Kind::Deallocate:
      if (!client.session.prepared_statements().remove(command.name)) client.statement(command.name);
      forget(client.statements, command.name);
      return command.name.empty() ? "DEALLOCATE ALL" : "DEALLOCATE";
    case Kind::DiscardAll:
      if (client.transaction.is_open())
        throw Error(state::active_transaction, "DISCARD ALL cannot run in a transaction");
      client.portals.clear();
      client.statements.clear();
      client.session.prepared_statements() = {};
      client.session.settings() = {};
      client.transaction.set_defaults({.isolation = "repeatable read", .read_only = false});
      return "DISCARD ALL";
    case Kind::CopyIn:
      return fmt::format("COPY {}", copy_in(client, command));
    case Kind::Prepare:
    case Kind::Execute:
      throw Bug("the engine runs PREPARE and EXECUTE");
    case Kind::CopyOut:
      break;
  }
  CopySender sender(client.channel, pg::CopyFormat::of(command.options));
  execute(client, {command.query, command.query_start},
          portal ? std::span(portal->parameters) : std::span<const Value>(), sender);
  return fmt::format("COPY {}", sender.finish());
}

void run_whole(Client& client, const parser::StatementText& text, const Portal* portal) {
  RowSender sender(client, portal);
  const engine::Outcome outcome =
      execute(client, text, portal ? std::span(portal->parameters) : std::span<const Value>(), sender);
  complete(client, tag_of(client.session.prepared_statements().resolve(text).text, outcome, sender.rows));
}

}  // namespace

void run_simple(Client& client, const parser::StatementText& text) {
  if (const auto command = parser::parse_session_command(text))
    return complete(client, run_command(client, *command, nullptr));
  client.transaction.enter_statement();
  run_whole(client, text, nullptr);
}

void run_portal(Client& client, Portal& portal, uint64_t row_limit) {
  const Prepared& prepared = *portal.statement;
  if (!prepared.text) return client.channel.out().add('I');
  if (prepared.fields.empty() && std::exchange(portal.has_run, true)) {
    throw Error(sqlstate::object_not_ready, "the portal has already run");
  }
  if (prepared.command) return complete(client, run_command(client, *prepared.command, &portal));
  client.transaction.enter_statement();
  if (prepared.fields.empty() || (row_limit == 0 && !portal.cursor && !std::exchange(portal.has_run, true))) {
    return run_whole(client, *prepared.text, &portal);
  }
  RowSender sender(client, &portal);
  sender.begin(prepared.fields);
  const uint64_t count = fetch(client, portal, row_limit == 0 ? UINT64_MAX : row_limit, &sender);
  if (row_limit > 0 && count == row_limit) return client.channel.out().add('s');
  complete(client, tag_of(prepared.text->text, {}, count));
}

const std::vector<Field>& result_fields(const Client& client, const Prepared& prepared) {
  if (!prepared.command || prepared.command->kind != Kind::Fetch) return prepared.fields;
  const auto cursor = client.portals.find(prepared.command->name);
  return cursor == client.portals.end() ? prepared.fields : cursor->second->statement->fields;
}

}  // namespace coppice::server
