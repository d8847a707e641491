#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "cli/client/http_client.h"
#include "engine/database.h"

namespace coppice::cli {

/// A session with a database, either in this process or on a server. A SET lasts as long as the backend does.
class Backend {
 public:
  virtual ~Backend() = default;

  /// Runs one statement.
  virtual engine::Outcome execute(std::string_view statement, engine::ResultSink& sink) = 0;

  /// Loads a local file, or stdin if `path` is `-`.
  virtual engine::LoadResult load(const std::string& table, const std::string& path,
                                  const server::NamedValues& options) = 0;

  // One other thread may call these two while execute or load is running. They never throw.
  virtual void cancel() = 0;
  virtual engine::Progress progress() = 0;
};

std::unique_ptr<Backend> local_backend(engine::DatabaseOptions options);
std::unique_ptr<Backend> remote_backend(const Endpoint& endpoint);

}  // namespace coppice::cli
