#include "engine/statements/statement_runner.h"

#include "common/runtime/error.h"
#include "common/runtime/value_errors.h"
#include "common/vectors/vector_builder.h"
#include "engine/structures/cubes.h"
#include "engine/structures/indexes.h"
#include "engine/system/system_tables.h"
#include "engine/system/tuning_tables.h"
#include "engine/writes/writes.h"
#include "exec/execute.h"
#include "planner/optimizer.h"
#include "planner/plan/explain.h"

namespace coppice::engine {
namespace {

using std::chrono::milliseconds;

constexpr int most_attempts = 5;

/// Parsing more text than this is long work in itself.
constexpr size_t longest_short_text = size_t{64} << 10;

Vector text_column(std::span<const std::string> texts) {
  VectorBuilder column(TypeId::Varchar, texts.size());
  for (const std::string& text : texts) column.append<std::string_view>(text);
  return column.finish();
}

std::vector<Field> plan_fields() {
  return {{"plan", TypeId::Varchar}};
}

std::vector<Field> setting_fields(const planner::ShowSetting& statement) {
  if (!statement.name.empty()) return {{statement.name, TypeId::Varchar}};
  return {{"name", TypeId::Varchar}, {"setting", TypeId::Varchar}};
}

/// Builds and loads take as long as their data is large, so only a timeout that the client set holds for them.
bool has_default_timeout(const planner::BoundStatement& statement) {
  return !std::holds_alternative<planner::CopyFrom>(statement) &&
         !std::holds_alternative<planner::CreateIndex>(statement) &&
         !std::holds_alternative<planner::CreateCube>(statement) && !std::holds_alternative<planner::Tune>(statement) &&
         !std::holds_alternative<planner::Checkpoint>(statement);
}

/// One attempt at one statement, on one snapshot.
class Attempt {
 public:
  Attempt(const Caller& caller, ResultSink& sink, planner::BindOptions& options)
      : caller_(caller),
        options_(options),
        database_(caller.database),
        store_(*caller.database.store),
        session_(caller.session),
        query_(caller.query),
        sink_(sink),
        planning_{session_.isolation().snapshot ? session_.isolation().snapshot : store_.snapshot(), query_.context(),
                  session_.settings().paths} {}

  Outcome run(const parser::StatementText& text, std::span<const Value> parameters) {
    // The wait for a place and the parsing count too, though only binding tells which timeout holds.
    set_timeout(caller_, database_.options.query_timeout);
    if (text.text.size() > longest_short_text) query_.admit();
    planner::BoundStatement statement =
        database_.plans.bind(text, parameters, *planning_.snapshot, options_, &may_fail_needlessly_);
    if (planner::writes(statement)) {
      require_write_access(session_);
      if (session_.isolation().snapshot) {
        planning_.snapshot = store_.snapshot();
        statement = database_.plans.bind(text, parameters, *planning_.snapshot, options_, &may_fail_needlessly_);
      }
    }
    if (!has_default_timeout(statement)) set_timeout(caller_, milliseconds(0));
    std::visit([this](auto& bound) { this->run(bound); }, statement);
    begin({});
    Outcome outcome = query_.outcome();
    outcome.rows_affected = rows_affected_;
    outcome.notes = std::move(notes_);
    outcome.has_committed = planner::writes(statement) && !std::holds_alternative<planner::NoAction>(statement);
    return outcome;
  }

  bool is_worth_repeating(const Error& error) {
    if (may_fail_needlessly_ && is_data_error(error) && !begun_) return !std::exchange(options_.is_cautious, true);
    if (error.state() == sqlstate::data_corrupted) return store_.invalidate_damaged(*planning_.snapshot) && !begun_;
    return error.state() == sqlstate::serialization_failure && !begun_;
  }

 private:
  /// The sink hears nothing before the first row, so that an attempt which fails until then can be repeated.
  void begin(std::span<const Field> columns) {
    if (!std::exchange(begun_, true)) sink_.begin(columns);
  }

  void reply(std::span<const Field> columns, const Batch& rows) {
    begin(columns);
    sink_.write(rows);
  }

  void fill_in(planner::Plan& plan) {
    fill_system_tables(plan, {database_, *planning_.snapshot, session_.privilege()});
  }

  planner::PhysicalPlanPtr optimized(planner::PlanPtr plan, planner::Reads* reads = nullptr) {
    fill_in(*plan);
    return planner::optimize(std::move(plan), planning_, reads);
  }

  void run(planner::Query& query) {
    planner::Reads reads;
    planner::PhysicalPlanPtr plan = optimized(std::move(query.plan), &reads);
    if (caller_.planned) {
      *caller_.planned = {query_.shared_context(), planning_.snapshot, std::move(plan), std::move(reads)};
      return;
    }
    if (!is_short(*plan)) query_.admit();
    exec::Execution execution(planning_.context);
    for (const Batch& batch : execution.rows_of(*plan)) reply(query.fields, batch);
    begin(query.fields);
    database_.workload.record(reads, *planning_.snapshot, planning_.context, query_.elapsed_ms());
  }

  void run(planner::Explain& statement) {
    planning_.explaining = true;
    const planner::PhysicalPlanPtr plan = optimized(std::move(statement.query.plan));
    const std::vector<std::string> lines = statement.analyze ? analyze(*plan) : planner::explain(*plan, nullptr);
    reply(plan_fields(), {{text_column(lines)}, lines.size()});
  }

  std::vector<std::string> analyze(const planner::PhysicalPlan& plan) {
    if (!is_short(plan)) query_.admit();
    const double planning_ms = query_.outcome().elapsed_ms;
    planner::Profile profile;
    exec::Execution execution(planning_.context, &profile);
    for (Generator<Batch> rows = execution.rows_of(plan); rows.next();) {
    }
    const Outcome outcome = query_.outcome();
    std::vector<std::string> lines = planner::explain(plan, &profile);
    lines.push_back(
        fmt::format("Planning: {:.3f} ms. Execution: {:.3f} ms, {} rows scanned, {} bytes read. Memory: {:.1f} MB.",
                    planning_ms, outcome.elapsed_ms - planning_ms, outcome.rows_scanned, outcome.bytes_read,
                    static_cast<double>(planning_.context.memory.peak_bytes()) / (1 << 20)));
    return lines;
  }

  /// Whatever engine/writes runs. Those with a plan count their rows.
  template <typename Write>
  void run(Write& statement) {
    if constexpr (requires { statement.rows; }) {
      if (statement.rows) {
        fill_in(*statement.rows);
        if (!is_short(*statement.rows, *planning_.snapshot)) query_.admit();
      }
      rows_affected_ = run_write(store_, statement, planning_);
    } else {
      run_write(store_, statement, planning_);
    }
  }

  void run(planner::CopyFrom& statement) {
    const LoadRequest request{.table = statement.table,
                              .options = ingest::parse_load_options(statement.options),
                              .table_columns = statement.columns,
                              .progress = &query_.load_progress()};
    query_.admit();
    const DatabaseOptions& options = database_.options;
    try {
      LoadResult result = options.read_any_file ? load_file(store_, request, statement.file, planning_.context)
                                                : load_confined_file(store_, request, options.import_directory,
                                                                     statement.file, planning_.context);
      rows_affected_ = result.rows_loaded;
      notes_ = std::move(result.notes);
    } catch (const Error& error) {
      // Its position is in the file, and would be taken for one in the SQL. The message names it too.
      throw Error(error.state(), "{}", error.what());
    }
  }

  void run(planner::CreateIndex& statement) {
    query_.admit();
    create_index(store_, statement, database_.workload, planning_.context);
  }

  void run(planner::CreateCube& statement) {
    query_.admit();
    create_cube(store_, statement, planning_.context);
  }

  void run(planner::Checkpoint& /*statement*/) {
    query_.admit();
    database_.maintenance.checkpoint(planning_.context);
  }

  static void run(planner::NoAction& /*statement*/) {}

  void run(planner::Tune& statement) {
    query_.admit();
    // A long tuning must not keep the files that it replaces.
    planning_.snapshot = std::make_shared<storage::Snapshot>();
    reply(step_fields(), step_rows(database_.tuner->tune(statement, planning_.context)));
  }

  void run(planner::SetSetting& statement) { session_.settings().set(statement.name, statement.value); }

  void run(planner::ResetSetting& statement) {
    if (statement.name.empty()) {
      session_.settings() = {};
    } else {
      session_.settings().reset(statement.name);
    }
  }

  void run(planner::ShowSetting& statement) {
    const Settings& settings = session_.settings();
    if (!statement.name.empty()) {
      return reply(setting_fields(statement), {{text_column({{settings.get(statement.name)}})}, 1});
    }
    std::vector<std::string> values;
    values.reserve(Settings::names().size());
    for (const std::string& name : Settings::names()) values.push_back(settings.get(name));
    reply(setting_fields(statement), {{text_column(Settings::names()), text_column(values)}, values.size()});
  }

  const Caller& caller_;
  planner::BindOptions& options_;  ///< kept for the next attempt
  Database::State& database_;
  storage::Store& store_;
  Session& session_;
  RunningQuery& query_;
  ResultSink& sink_;
  planner::PlanningContext planning_;
  bool begun_ = false;
  bool may_fail_needlessly_ = false;
  std::optional<uint64_t> rows_affected_;
  std::vector<std::string> notes_;
};

Outcome execute_prepared(const Caller& caller, const parser::SessionCommand& command, std::span<const Value> parameters,
                         ResultSink& sink) {
  const PreparedStatements& prepared = caller.session.prepared_statements();
  CollectedResult row;
  if (const std::string query = prepared.query_of_values(command); !query.empty())
    run_statement({caller.database, caller.session, caller.query}, {query}, parameters, row);
  if (!row.columns().empty() && row.rows().rows != 1)
    throw Error(sqlstate::cardinality_violation, "each parameter of EXECUTE must be one value");
  std::vector<Value> values;
  for (const Vector& column : row.rows().columns) values.push_back(column.retyped(column.type().in_zone(0)).value(0));
  return run_statement(caller, {prepared.find(command.name).sql}, values, sink);
}

/// PREPARE, EXECUTE or DEALLOCATE.
Outcome run_prepared_command(const Caller& caller, const parser::SessionCommand& command, Position start,
                             std::span<const Value> parameters, ResultSink& sink) {
  using Kind = parser::SessionCommand::Kind;
  PreparedStatements& prepared = caller.session.prepared_statements();
  if (command.kind == Kind::Execute) {
    try {
      return execute_prepared(caller, command, parameters, sink);
    } catch (const Error& error) {
      // Its position is in a text that the client did not send this time.
      throw Error(error.state(), "{}", error.what()).at(start);
    }
  }
  caller.query.start(command.query);
  if (command.kind == Kind::Prepare) {
    // Describing the statement reports its errors now.
    std::string typed_nulls;
    for (const std::string& type : command.arguments)
      typed_nulls += fmt::format("{} CAST(NULL AS {})", typed_nulls.empty() ? "SELECT" : ",", type);
    std::vector<Type> types;
    for (const Field& field :
         typed_nulls.empty() ? std::vector<Field>() : caller.session.describe({typed_nulls, start}, {}).fields)
      types.push_back(field.type);
    caller.session.describe({command.query, command.query_start}, types);
    prepared.add(command);
  } else if (!prepared.remove(command.name)) {
    prepared.find(command.name);
  }
  sink.begin({});
  return caller.query.outcome();
}

}  // namespace

std::vector<Field> fields_of(const planner::BoundStatement& statement) {
  if (const auto* query = std::get_if<planner::Query>(&statement)) return query->fields;
  if (const auto* show = std::get_if<planner::ShowSetting>(&statement)) return setting_fields(*show);
  if (std::holds_alternative<planner::Explain>(statement)) return plan_fields();
  return std::holds_alternative<planner::Tune>(statement) ? step_fields() : std::vector<Field>();
}

void set_timeout(const Caller& caller, milliseconds standard) {
  const auto or_endless = [](milliseconds limit) { return limit.count() == 0 ? milliseconds::max() : limit; };
  const milliseconds chosen = or_endless(caller.session.settings().timeout.value_or(standard));
  const bool is_free_to_choose = caller.session.privilege() == Privilege::Full;
  caller.query.context().set_timeout(is_free_to_choose ? chosen : std::min(chosen, or_endless(standard)));
}

void require_write_access(Session& session) {
  if (session.privilege() != Privilege::Full) {
    throw Error(sqlstate::insufficient_privilege, "the read token can only run queries");
  }
  if (session.isolation().is_read_only) {
    throw Error(sqlstate::read_only, "a READ ONLY or SERIALIZABLE transaction cannot write");
  }
}

Outcome run_statement(const Caller& caller, const parser::StatementText& statement, std::span<const Value> parameters,
                      ResultSink& sink) {
  if (const auto command = parser::parse_prepared_command(statement))
    return run_prepared_command(caller, *command, statement.start, parameters, sink);
  planner::BindOptions options = caller.session.settings().bind_options();
  for (int attempts = 1;; ++attempts) {
    caller.query.start(statement.text);
    Attempt attempt(caller, sink, options);
    try {
      return attempt.run(statement, parameters);
    } catch (const Error& error) {
      if (!attempt.is_worth_repeating(error) || attempts == most_attempts) throw;
    }
  }
}

}  // namespace coppice::engine
