#pragma once

#include <condition_variable>
#include <cstdint>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include "engine/database.h"

namespace coppice::server {

/// A query whose rows are taken a few at a time. The engine pushes rows, so the query runs on a thread of its own, and
/// waits whenever it is some batches ahead.
class Cursor final : private engine::ResultSink {
 public:
  using Query = std::function<void(engine::Session& session, engine::ResultSink& sink)>;

  Cursor(engine::Session session, Query query);

  /// Stops the query.
  ~Cursor() override;

  /// Waits for the next rows, and gives up to `most` of them, or nothing at the end. Throws the query's error.
  std::optional<Batch> next(uint64_t most);

  /// Any thread may call it.
  void cancel() { session_.cancel(); }

 private:
  void begin(std::span<const Field> /*columns*/) override {}
  void write(const Batch& rows) override;

  engine::Session session_;
  std::mutex mutex_;  // guards what follows
  std::condition_variable changed_;
  std::deque<Batch> ready_;
  std::exception_ptr failure_;
  bool has_ended_ = false;
  bool is_closed_ = false;
  std::jthread thread_;
};

}  // namespace coppice::server
