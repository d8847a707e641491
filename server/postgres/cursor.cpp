#include "server/postgres/cursor.h"

#include <algorithm>

namespace coppice::server {

Cursor::Cursor(engine::Session session, Query query)
    : session_(std::move(session)), thread_([this, query = std::move(query)] {
        std::exception_ptr failure;
        try {
          query(session_, *this);
        } catch (...) {
          failure = std::current_exception();
        }
        const std::lock_guard lock(mutex_);
        failure_ = failure;
        has_ended_ = true;
        changed_.notify_all();
      }) {}

Cursor::~Cursor() {
  std::unique_lock lock(mutex_);
  is_closed_ = true;
  changed_.notify_all();
  // Again and again, since a query that has not started yet cannot be cancelled.
  while (!has_ended_) {
    cancel();
    changed_.wait_for(lock, std::chrono::milliseconds(10));
  }
}

void Cursor::write(const Batch& rows) {
  constexpr size_t most_ready = 16;
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return is_closed_ || ready_.size() < most_ready; });
  if (is_closed_) throw Error(sqlstate::query_canceled, "the cursor was closed");
  ready_.push_back(rows);
  changed_.notify_all();
}

std::optional<Batch> Cursor::next(uint64_t most) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return has_ended_ || !ready_.empty(); });
  if (failure_) std::rethrow_exception(failure_);
  if (ready_.empty()) return std::nullopt;
  Batch& first = ready_.front();
  Batch taken = first.slice(0, std::min<uint64_t>(most, first.rows));
  if (taken.rows < first.rows) {
    first = first.slice(taken.rows, first.rows - taken.rows);
  } else {
    ready_.pop_front();
    changed_.notify_all();
  }
  return taken;
}

}  // namespace coppice::server
