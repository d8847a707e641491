#include "engine/session/running_queries.h"

#include "common/runtime/error.h"
#include "common/text/value_text.h"

namespace coppice::engine {
namespace {

/// Returns a prefix of `sql` that is short and is valid UTF-8.
std::string excerpt_of(std::string_view sql) {
  constexpr size_t longest = 2000;
  sql = sql.substr(0, longest);
  while (!is_valid_utf8(sql)) sql.remove_suffix(1);
  return std::string(sql);
}

}  // namespace

std::vector<QueryStatus> RunningQueries::list(Privilege viewer) const {
  const std::lock_guard lock(mutex_);
  std::vector<QueryStatus> statistics;
  for (const RunningQuery* query : queries_) {
    if (!query->is_visible_to(viewer)) continue;
    statistics.push_back({query->id_, excerpt_of(query->sql_),
                          query->admission_state_ == RunningQuery::AdmissionState::Waiting, query->elapsed_ms(),
                          query->progress(), query->context_->bytes_read, query->context_->memory.bytes()});
  }
  return statistics;
}

Progress RunningQueries::progress_of(const Session& session) const {
  const std::lock_guard lock(mutex_);
  for (const RunningQuery* query : queries_) {
    if (&query->session_ == &session) return query->progress();
  }
  return {};
}

void RunningQueries::cancel(const Session& session) {
  const std::lock_guard lock(mutex_);
  for (RunningQuery* query : queries_) {
    if (&query->session_ == &session) query->cancel();
  }
}

bool RunningQueries::cancel(std::string_view id, Privilege viewer) {
  const std::lock_guard lock(mutex_);
  for (RunningQuery* query : queries_) {
    if (query->id_ != id || !query->is_visible_to(viewer)) continue;
    query->cancel();
    return true;
  }
  return false;
}

RunningQuery::RunningQuery(RunningQueries& queries, const Session& session, std::string id)
    : queries_(queries), session_(session), id_(std::move(id)) {
  const std::lock_guard lock(queries_.mutex_);
  if (id_.empty()) {
    id_ = std::to_string(++queries_.last_number_);
  } else {
    for (const RunningQuery* other : queries_.queries_) {
      if (other->id_ == id_) throw Error(sqlstate::object_in_use, "a running query has the id \"{}\"", id_);
    }
  }
  position_ = queries_.queries_.insert(queries_.queries_.end(), this);
}

RunningQuery::~RunningQuery() {
  release_slot();
  const std::lock_guard lock(queries_.mutex_);
  queries_.queries_.erase(position_);
}

QueryContext& RunningQuery::start(std::string_view sql) {
  return resume(sql, std::make_shared<QueryContext>());
}

QueryContext& RunningQuery::resume(std::string_view sql, std::shared_ptr<QueryContext> context) {
  release_slot();
  const std::lock_guard lock(queries_.mutex_);
  if (cancelled_) context_->check();
  sql_ = sql;
  started_ = std::chrono::steady_clock::now();
  load_progress_.rows = 0;
  load_progress_.bytes = 0;
  memory_scope_.reset();
  context_ = std::move(context);
  memory_scope_.emplace(&context_->memory);
  return *context_;
}

void RunningQuery::admit() {
  if (admission_state_ == AdmissionState::Admitted) return;
  admission_state_ = AdmissionState::Waiting;
  queries_.admission_.enter(*context_);
  admission_state_ = AdmissionState::Admitted;
}

void RunningQuery::release_slot() {
  if (admission_state_.exchange(AdmissionState::None) == AdmissionState::Admitted) queries_.admission_.leave();
}

Outcome RunningQuery::outcome() const {
  Outcome outcome{
      .elapsed_ms = elapsed_ms(), .rows_scanned = context_->rows_scanned, .bytes_read = context_->bytes_read};
  for (const AccessPath path : all_access_paths) {
    if (context_->used(path)) outcome.access.push_back(path);
  }
  return outcome;
}

bool RunningQuery::is_visible_to(Privilege viewer) const {
  return viewer == Privilege::Full || session_.privilege() == Privilege::Read;
}

double RunningQuery::elapsed_ms() const {
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - started_).count();
}

void RunningQuery::cancel() {
  cancelled_ = true;
  context_->cancel();
}

}  // namespace coppice::engine
