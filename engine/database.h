#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/types/value.h"
#include "engine/session/prepared_statements.h"
#include "engine/session/settings.h"
#include "engine/statements/result.h"
#include "engine/writes/load.h"
#include "parser/parse.h"
#include "storage/cache/cache.h"

namespace coppice::engine {

struct DatabaseOptions {
  /// The data folder, made where it is missing. Empty means a temporary one that goes with the database.
  std::string directory;
  size_t cache_bytes = size_t{256} << 20;

  /// For queries and the writes that run one; not for loads, builds and CHECKPOINT. Zero means none.
  std::chrono::milliseconds query_timeout = std::chrono::seconds(300);

  /// How many long statements and loads may run at once, and how many more may wait. Short ones never wait.
  size_t max_running = 16;
  size_t max_waiting = 256;

  /// Whether COPY may read any file, as suits a shell. Otherwise it reads inside `import_directory`, if there is one.
  bool read_any_file = false;
  std::string import_directory;

  /// Whether indexes and cubes are built and dropped without TUNE, how soon that work notices a new kind of query, and
  /// the bytes that they may take for each table, where not the default.
  bool auto_tune = false;
  std::chrono::milliseconds tune_interval{1000};
  std::optional<uint64_t> tune_budget;

  /// Told, on any thread, of background work that failed and will be tried again.
  std::function<void(const std::string& message)> report_failure;
};

/// A database's figures at one moment.
struct DatabaseStatus {
  size_t running = 0;
  size_t waiting = 0;

  /// The store's caches, then that of plans.
  std::vector<storage::CacheStatistics> caches;
  uint64_t cache_budget = 0;
};

/// How far a running statement or load has come.
struct Progress {
  uint64_t rows_scanned = 0;
  uint64_t rows_loaded = 0;
  uint64_t bytes_loaded = 0;
};

/// Gives the main thread, and every thread that starts from now on, a stack that holds the deepest statement allowed. A
/// Database calls it.
void use_deep_stacks();

/// An open data folder, with its caches and its background work. Any thread may use it, each through a Session.
class Database {
 public:
  /// Throws where the folder cannot be opened, or another process has it.
  explicit Database(DatabaseOptions options);

  /// Every session must be gone.
  ~Database();

  /// The latest commit.
  storage::SnapshotPtr snapshot() const;

  DatabaseStatus status() const;

  struct State;
  State& state() const { return *state_; }

 private:
  std::unique_ptr<State> state_;
};

enum class Privilege : uint8_t { Read, Full };

/// What a client's transaction asks of its statements.
struct Isolation {
  storage::SnapshotPtr snapshot;  ///< what queries see; null for the latest commit, which writes always use
  bool is_read_only = false;
};

/// What a statement takes and gives.
struct Description {
  std::vector<Type> parameters;
  std::vector<Field> fields;
};

/// Gives `append` batches of `columns`, until it has no more.
using RowProducer =
    std::function<void(std::span<const Field> columns, const std::function<void(const Batch&)>& append)>;

/// One client's way into a database. It is cheap to make, and one thread at a time runs statements on it.
class Session {
 public:
  explicit Session(Database& database, Privilege privilege = Privilege::Full);

  Privilege privilege() const { return privilege_; }
  Settings& settings() { return settings_; }
  Isolation& isolation() { return isolation_; }
  PreparedStatements& prepared_statements() { return prepared_statements_; }

  /// Names this session's work in system.queries, in place of a number. Work fails with 55006 while other work has the
  /// name. Throws 22023 unless it is a letter and up to 63 more letters, digits, `-` or `_`.
  void set_query_id(std::string id);

  /// Runs the statements of `script` in turn. Each commits by itself, and the first error stops the rest. The sink and
  /// the outcome are those of the last. `parameters` are the values of $1, $2 and so on. Throws Error, with its
  /// position counted in the script.
  Outcome execute(std::string_view script, ResultSink& sink, std::span<const Value> parameters = {});

  /// The same for one statement, which is valid UTF-8.
  Outcome execute(const parser::StatementText& statement, ResultSink& sink, std::span<const Value> parameters);

  /// Binds a statement without running it. A parameter that `declared` leaves out, or gives the type Null, takes its
  /// type from its place.
  Description describe(const parser::StatementText& statement, std::span<const Type> declared);

  /// Adds rows of the named columns, or of all, to an existing table as one commit. The other columns get their
  /// defaults. Returns how many.
  uint64_t insert(const std::string& table, std::span<const std::string> columns, const RowProducer& produce);

  /// Loads a file as one commit, creating the table where it is missing.
  LoadResult load(const std::string& table, const ingest::LoadOptions& options, ingest::ByteStream& bytes);

  /// The same for a file of this machine. Throws 42501 unless the database may read any file.
  LoadResult load_file(const std::string& table, const ingest::LoadOptions& options, const std::string& path);

  /// Gives `write` a tar archive of the latest commit, a piece at a time. Unpacked, it is a data folder.
  void backup(const std::function<void(std::string_view)>& write);

  /// Makes what this session is running fail with 57014. Any thread may call these two.
  void cancel();
  Progress progress() const;

  /// The same for any session's work, by its id. False where nothing that this session may see has it.
  bool cancel_query(std::string_view id);

 private:
  friend class Cursor;

  LoadResult run_load(const std::string& table, const ingest::LoadOptions& options,
                      const std::function<LoadResult(const LoadRequest&, QueryContext&)>& read);

  Database::State& database_;
  Privilege privilege_;
  Settings settings_;
  Isolation isolation_;
  PreparedStatements prepared_statements_;
  std::string query_id_;
};

}  // namespace coppice::engine
