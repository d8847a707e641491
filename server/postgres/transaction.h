#pragma once

#include <cstdint>
#include <string>

#include "engine/database.h"
#include "parser/session_command.h"

namespace coppice::server {

/// What BEGIN means here: queries see one snapshot, and each write still commits by itself. So a transaction that has
/// written cannot be rolled back, and says so.
class Transaction {
 public:
  Transaction(engine::Database& database, engine::Session& session) : database_(database), session_(session) {}

  /// As ReadyForQuery has it: `I` outside a transaction, `T` in one, and `E` in one that has failed.
  char status() const { return status_; }
  bool is_open() const { return status_ != 'I'; }

  void begin(const parser::SessionCommand& command);
  void configure(const parser::SessionCommand& command);
  void set_defaults(const parser::SessionCommand& command);

  /// Returns the command's tag. Throws 25000, having ended the transaction, where writes would have to be undone.
  std::string end(bool commits);

  /// Throws 25P02 in a failed transaction. Otherwise it readies the session for a statement.
  void enter_statement();
  void note_write();

  /// After any error. Returns the writes that PostgreSQL would undo now, having run them in an implicit transaction.
  uint64_t fail();

  /// At the end of a simple query, and at Sync.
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
