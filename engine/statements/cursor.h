#pragma once

#include <memory>
#include <span>

#include "engine/database.h"

namespace coppice::engine {

/// A statement whose rows are taken a few at a time. Between two fetches its plan is paused: it holds its snapshot and
/// its memory, but no thread and no admission slot, and no timeout runs.
class Cursor {
 public:
  /// Binds and plans a query. A statement of another kind is run, and its rows are kept. The session and the
  /// statement's text must outlive the cursor.
  Cursor(Session& session, const parser::StatementText& statement, std::span<const Value> parameters);
  ~Cursor();

  /// Gives `sink` up to `most` further rows, and returns how many. With a null `sink` they are dropped. It can be
  /// cancelled through the session, and has a timeout of its own. After an error the cursor has ended.
  uint64_t fetch(uint64_t most, ResultSink* sink);

  /// Whether a fetch has found that there are no more rows, or has failed.
  bool has_ended() const;
  /// What the statement has done so far. The time between fetches does not count.
  const Outcome& outcome() const { return outcome_; }

 private:
  struct Paused;

  Session& session_;
  std::string_view sql_;
  std::unique_ptr<Paused> paused_;
  Batch pending_;  // made, and not yet fetched
  Outcome outcome_;
};

}  // namespace coppice::engine
