#pragma once

#include <cstdint>
#include <string>

#include "engine/database.h"
#include "parser/session_command.h"

namespace coppice::server {

/// The transaction state of a connection. After BEGIN, queries read one snapshot, but each write still commits by
/// itself. Rolling back a transaction that has written is therefore an error.
class Transaction {
 public:
  Transaction(engine::Database& database, engine::Session& session) : database_(database), session_(session) {}

  /// Returns the status for ReadyForQuery: `I` outside a transaction, `T` inside one, and `E` inside one that has
  /// failed.
  char status() const { return status_; }
  bool is_open() const { return status_ != 'I'; }

  void begin(const parser::SessionCommand& command);
  void configure(const parser::SessionCommand& command);
  void set_defaults(const parser::SessionCommand& command);

  /// Ends the transaction and returns the command tag. If writes would have to be undone, it still ends the
  /// transaction, but throws `invalid_transaction_state`.
  std::string end(bool commits);

  /// Prepares the session for the next statement. Throws `in_failed_transaction` if the transaction has failed.
  void enter_statement();
  void note_write();

  /// Call this after any error. Returns the number of committed writes that PostgreSQL would now roll back, because it
  /// would have run them in an implicit transaction.
  uint64_t fail();

  /// Call this at the end of a simple query, and at Sync.
  void end_implicit();

 private:
  struct Mode {
    std::string isolation = "repeatable read";
    bool is_read_only = false;

    void update(const parser::SessionCommand& command);
  };

  engine::Database& database_;
  engine::Session& session_;
  Mode defaults_;
  Mode mode_;
  engine::Settings settings_at_start_;
  uint64_t writes_ = 0;
  char status_ = 'I';
};

}  // namespace coppice::server
