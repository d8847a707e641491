#include <algorithm>
#include <cctype>

#include "common/runtime/error.h"
#include "common/text/value_text.h"
#include "engine/database_state.h"
#include "engine/statements/statement_runner.h"
#include "engine/system/system_tables.h"
#include "engine/writes/insert_rows.h"
#include "parser/limits.h"
#include "parser/scanned_statement.h"
#include "planner/binder/signature.h"
#include "storage/admin/backup.h"

namespace coppice::engine {
namespace {

class DiscardedResult final : public ResultSink {
 public:
  void begin(std::span<const Field> /*columns*/) override {}
  void write(const Batch& /*rows*/) override {}
};

void require_full(Privilege privilege, std::string_view action) {
  if (privilege != Privilege::Full) throw Error(sqlstate::insufficient_privilege, "the read token cannot {}", action);
}

}  // namespace

Session::Session(Database& database, Privilege privilege) : database_(database.state()), privilege_(privilege) {}

void Session::set_query_id(std::string id) {
  constexpr size_t longest = 64;
  const auto is_allowed = [](unsigned char c) { return std::isalnum(c) != 0 || c == '-' || c == '_'; };
  if (id.empty() || id.size() > longest || std::isalpha(static_cast<unsigned char>(id.front())) == 0 ||
      !std::ranges::all_of(id, is_allowed)) {
    throw Error(sqlstate::invalid_parameter_value,
                "a query's id is a letter, then up to 63 letters, digits, hyphens or underscores");
  }
  query_id_ = std::move(id);
}

Outcome Session::execute(std::string_view script, ResultSink& sink, std::span<const Value> parameters) {
  if (!is_valid_utf8(script)) throw Error(sqlstate::invalid_encoding, "the SQL is not valid UTF-8");
  // The list of statements, which may have doubled as it grew, can be many times as large as their text.
  const auto reservation = parser::reserve_memory(std::ranges::count(script, ';'), 2 * sizeof(parser::StatementText));
  const std::vector<parser::StatementText> statements = parser::split_script(script);
  if (statements.empty()) sink.begin({});
  RunningQuery query(database_.queries, *this, query_id_);
  DiscardedResult discarded;
  Outcome outcome;
  for (const parser::StatementText& statement : statements) {
    outcome = run_statement({database_, *this, query}, statement, parameters,
                            &statement == &statements.back() ? sink : discarded);
  }
  return outcome;
}

Outcome Session::execute(const parser::StatementText& statement, ResultSink& sink, std::span<const Value> parameters) {
  RunningQuery query(database_.queries, *this, query_id_);
  return run_statement({database_, *this, query}, statement, parameters, sink);
}

Description Session::describe(const parser::StatementText& statement, std::span<const Type> declared) {
  static const std::vector<planner::SystemTable> system_tables = system_table_list();
  const storage::SnapshotPtr snapshot = isolation_.snapshot ? isolation_.snapshot : database_.store->snapshot();

  if (const auto command = parser::parse_prepared_command(statement)) {
    if (command->kind != parser::SessionCommand::Kind::Execute) return {};
    // The types of the values decide those of the result.
    const std::string values = prepared_statements_.query_of_values(*command);
    Description description = values.empty() ? Description() : describe({values}, declared);
    std::vector<Type> types(description.fields.size());
    std::ranges::transform(description.fields, types.begin(), &Field::type);
    description.fields = describe(prepared_statements_.resolve(statement), types).fields;
    return description;
  }
  planner::Signature signature =
      planner::signature_of(statement, declared, *snapshot, system_tables, settings_.bind_options());
  return {std::move(signature.parameters), fields_of(signature.statement)};
}

uint64_t Session::insert(const std::string& table, std::span<const std::string> columns, const RowProducer& produce) {
  require_write_access(*this);
  return run_load(table, {},
                  [&](const LoadRequest& request, QueryContext& context) {
                    insert_rows(*database_.store, table, columns, produce, *request.progress, context);
                    return LoadResult{.rows_loaded = request.progress->rows};
                  })
      .rows_loaded;
}

LoadResult Session::load(const std::string& table, const ingest::LoadOptions& options, ingest::ByteStream& bytes) {
  return run_load(table, options, [&](const LoadRequest& request, QueryContext& context) {
    return load_stream(*database_.store, request, bytes, context);
  });
}

LoadResult Session::load_file(const std::string& table, const ingest::LoadOptions& options, const std::string& path) {
  if (!database_.options.read_any_file) throw Error(sqlstate::insufficient_privilege, "a server reads no such file");
  return run_load(table, options, [&](const LoadRequest& request, QueryContext& context) {
    return engine::load_file(*database_.store, request, path, context);
  });
}

LoadResult Session::run_load(const std::string& table, const ingest::LoadOptions& options,
                             const std::function<LoadResult(const LoadRequest&, QueryContext&)>& read) {
  require_full(privilege_, "load");
  if (table.empty() || !is_valid_utf8(table) || table.find('\0') != std::string::npos) {
    throw Error(sqlstate::invalid_parameter_value, "a table's name must be UTF-8 text, and not empty");
  }
  // SQL could never name it, not even to drop it.
  if (quote_name(table).size() > parser::max_name_bytes) {
    throw Error(sqlstate::program_limit_exceeded, "a name may have {} bytes at most", parser::max_name_bytes);
  }
  const std::string description = fmt::format("COPY {} FROM STDIN", quote_name(table));
  RunningQuery query(database_.queries, *this, query_id_);
  QueryContext& context = query.start(description);
  if (settings_.timeout && settings_.timeout->count() > 0) context.set_timeout(*settings_.timeout);
  query.admit();
  return read({.table = table, .options = options, .progress = &query.load_progress()}, context);
}

void Session::backup(const std::function<void(std::string_view)>& write) {
  require_full(privilege_, "take a backup");
  RunningQuery query(database_.queries, *this, query_id_);
  QueryContext& context = query.start("-- a backup");
  query.admit();
  storage::stream_backup(*database_.store, write, context);
}

void Session::cancel() {
  database_.queries.cancel(*this);
}

Progress Session::progress() const {
  return database_.queries.progress_of(*this);
}

bool Session::cancel_query(std::string_view id) {
  return database_.queries.cancel(id, privilege_);
}

}  // namespace coppice::engine
