#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "common/value.h"
#include "engine/result.h"
#include "engine/settings.h"

namespace coppice::engine {

struct DatabaseOptions {
  /// The data folder, made where it is missing. Empty means a temporary one that goes with the database.
  std::string directory;
  size_t cache_bytes = size_t{256} << 20;

  /// For queries. Zero means none.
  std::chrono::milliseconds query_timeout = std::chrono::seconds(300);

  /// Whether COPY may read any file, as suits a shell. Otherwise it reads inside `import_directory`, if there is one.
  bool read_any_file = false;
  std::string import_directory;
};

/// An open data folder, with its caches and its background work. Any thread may use it, each through a Session.
class Database {
 public:
  /// Throws where the folder cannot be opened, or another process has it.
  explicit Database(DatabaseOptions options);

  /// Every session must be gone.
  ~Database();

  struct State;
  State& state() const { return *state_; }

 private:
  std::unique_ptr<State> state_;
};

enum class Privilege : uint8_t { Read, Full };

/// One client's way into a database. It is cheap to make, and one thread at a time uses it.
class Session {
 public:
  explicit Session(Database& database, Privilege privilege = Privilege::Full);

  Settings& settings() { return settings_; }

  /// Runs the statements of `script` in turn. Each commits by itself, and the first error stops the rest. The sink and
  /// the outcome are those of the last. `parameters` are the values of $1, $2 and so on. Throws Error, with its
  /// position counted in the script.
  Outcome execute(std::string_view script, ResultSink& sink, std::span<const Value> parameters = {});

 private:
  Database::State& database_;
  Privilege privilege_;
  Settings settings_;
};

}  // namespace coppice::engine
