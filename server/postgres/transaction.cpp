#include "server/postgres/transaction.h"

#include "proto/postgres/messages.h"

namespace coppice::server {

namespace state = proto::postgres::connection_state;

void Transaction::Mode::update(const parser::SessionCommand& command) {
  if (!command.isolation.empty()) isolation = command.isolation;
  is_read_only = command.read_only.value_or(is_read_only);
}

void Transaction::begin(const parser::SessionCommand& command) {
  if (!is_open()) settings_at_start_ = session_.settings();
  status_ = 'T';
  mode_.update(command);
}

void Transaction::configure(const parser::SessionCommand& command) {
  if (!is_open()) throw Error(state::no_active_transaction, "SET TRANSACTION needs a transaction");
  mode_.update(command);
}

void Transaction::set_defaults(const parser::SessionCommand& command) {
  defaults_.update(command);
  if (!is_open()) mode_ = defaults_;
}

std::string Transaction::end(bool commits) {
  const bool was_open = is_open();
  const bool rolls_back = std::exchange(status_, 'I') == 'E' || !commits;
  const uint64_t writes = std::exchange(writes_, 0);
  mode_ = defaults_;
  session_.isolation() = {};
  if (!rolls_back) return "COMMIT";
  if (was_open) session_.settings() = settings_at_start_;
  if (writes == 0) return "ROLLBACK";
  throw Error(state::invalid_transaction_state,
              "the transaction has ended, but was not rolled back: each write commits by itself, and it made {}",
              writes);
}

void Transaction::enter_statement() {
  if (status_ == 'E') throw Error(state::in_failed_transaction, "the transaction has failed, and takes only ROLLBACK");
  engine::Isolation& isolation = session_.isolation();
  isolation.is_read_only = mode_.is_read_only || mode_.isolation == "serializable";
  if (!is_open() || mode_.isolation.starts_with("read ")) {
    isolation.snapshot = nullptr;
  } else if (!isolation.snapshot) {
    isolation.snapshot = database_.snapshot();
  }
  auto& shown = session_.settings().of_driver;
  shown["transaction_isolation"] = mode_.isolation;
  shown["transaction_read_only"] = isolation.is_read_only ? "on" : "off";
  shown["default_transaction_isolation"] = defaults_.isolation;
}

void Transaction::note_write() {
  ++writes_;
  // Drop the pinned snapshot, so that the next query sees this write.
  session_.isolation().snapshot = nullptr;
}

uint64_t Transaction::fail() {
  if (!is_open()) return std::exchange(writes_, 0);
  status_ = 'E';
  return 0;
}

void Transaction::end_implicit() {
  if (!is_open()) writes_ = 0;
}

}  // namespace coppice::server
