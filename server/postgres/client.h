#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "proto/postgres/values.h"
#include "server/postgres/cancel_keys.h"
#include "server/postgres/channel.h"
#include "server/postgres/cursor.h"
#include "server/postgres/transaction.h"
#include "server/services.h"

namespace coppice::server {

/// A statement that has been parsed and described.
struct Prepared {
  std::string sql;
  std::optional<parser::StatementText> text;  ///< within `sql`; none where that holds no statement
  std::optional<parser::SessionCommand> command;
  std::vector<pg::Oid> declared;    ///< as the client gave them, with 0 for unknown
  std::vector<pg::Oid> parameters;  ///< those, or else the inferred ones
  std::vector<Field> fields;
  uint64_t catalog_version = 0;
  std::shared_ptr<std::byte> reservation;
};

/// A statement with its parameters, or a cursor.
struct Portal {
  std::shared_ptr<const Prepared> statement;
  std::vector<Value> parameters;
  pg::Formats formats;
  std::shared_ptr<std::byte> reservation;
  bool outlives_transaction = false;
  bool has_run = false;
  std::unique_ptr<Cursor> cursor;  ///< once rows are taken a few at a time; it reads the members above
};

/// All that the server keeps for one PostgreSQL connection that has logged in.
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

  /// Drivers parse the same text again for each run, so recent ones are remembered. `start` is where it begins in what
  /// the client sent.
  std::shared_ptr<const Prepared> prepare(std::string_view sql, std::vector<pg::Oid> declared, Position start = {1, 1});

  // These throw where the name is unknown, or taken. The unnamed one is replaced.
  const std::shared_ptr<const Prepared>& statement(std::string_view name) const;
  void add_statement(std::string_view name, std::shared_ptr<const Prepared> prepared);
  std::shared_ptr<Portal> portal(std::string_view name) const;
  void add_portal(std::string_view name, std::shared_ptr<Portal> added);

  /// At the end of a transaction.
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

/// Throws 22021 unless `sql` is UTF-8.
std::vector<parser::StatementText> statements_of(std::string_view sql);

}  // namespace coppice::server
