#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/statements/cursor.h"
#include "proto/postgres/values.h"
#include "server/postgres/cancel_keys.h"
#include "server/postgres/channel.h"
#include "server/postgres/transaction.h"
#include "server/services.h"

namespace coppice::server {

/// A statement that has been parsed and described.
struct Prepared {
  std::string sql;
  std::optional<parser::StatementText> text;  ///< points into `sql`; empty if that holds no statement
  std::optional<parser::SessionCommand> command;
  std::vector<pg::Oid> declared;    ///< as the client gave them, with 0 for unknown
  std::vector<pg::Oid> parameters;  ///< the declared types, with unknown ones inferred
  std::vector<Field> fields;
  uint64_t catalog_version = 0;
  std::shared_ptr<std::byte> reservation;
};

/// A statement with its parameter values bound, or a cursor.
struct Portal {
  std::shared_ptr<const Prepared> statement;
  std::vector<Value> parameters;
  pg::Formats formats;
  std::shared_ptr<std::byte> reservation;
  bool outlives_transaction = false;
  bool has_run = false;
  std::unique_ptr<engine::Cursor> cursor;  ///< set once rows are fetched in portions; it refers to the members above
};

/// The state of one authenticated PostgreSQL connection.
class Client {
 public:
  static constexpr size_t max_statements = 10'000;
  static constexpr size_t max_portals = 256;

  Client(Connection& client_connection, Channel& client_channel, const Services& shared, CancelKeys& keys,
         engine::Privilege privilege)
      : connection(client_connection),
        channel(client_channel),
        services(shared),
        session(shared.database, privilege),
        cancel_key(keys) {}

  /// Parses and describes a statement. Recent ones are cached, because drivers parse the same text again for each
  /// execution. `start` is the position of `sql` in the text that the client sent.
  std::shared_ptr<const Prepared> prepare(std::string_view sql, std::vector<pg::Oid> declared, Position start = {1, 1});

  // The getters throw if the name is unknown, and the add_ functions throw if it is taken. An unnamed statement or
  // portal is replaced instead.
  const std::shared_ptr<const Prepared>& statement(std::string_view name) const;
  void add_statement(std::string_view name, std::shared_ptr<const Prepared> prepared);
  std::shared_ptr<Portal> portal(std::string_view name) const;
  void add_portal(std::string_view name, std::shared_ptr<Portal> added);

  /// Closes the portals that do not outlive a transaction. Call it when one ends.
  void close_portals();

  Connection& connection;
  Channel& channel;
  const Services& services;
  engine::Session session;
  Transaction transaction{services.database, session};
  CancelKeys::Holder cancel_key;
  std::map<std::string, std::shared_ptr<const Prepared>, std::less<>> statements;
  std::map<std::string, std::shared_ptr<Portal>, std::less<>> portals;

 private:
  std::map<std::string, std::shared_ptr<const Prepared>, std::less<>> recent_;
};

/// Splits a script into statements. Throws `invalid_encoding` unless `sql` is UTF-8.
std::vector<parser::StatementText> statements_of(std::string_view sql);

}  // namespace coppice::server
