#include "server/postgres/client.h"

#include <algorithm>

#include "common/text/value_text.h"
#include "parser/scanned_statement.h"

namespace coppice::server {
namespace {

namespace state = pg::connection_state;

constexpr size_t max_cached_statements = 128;
constexpr size_t longest_remembered = 4096;

void describe(Prepared& prepared, engine::Session& session) {
  using Kind = parser::SessionCommand::Kind;
  std::vector<Type> types;
  types.reserve(prepared.declared.size());
  for (const pg::Oid oid : prepared.declared) types.push_back(pg::parameter_type(oid));
  const auto& command = prepared.command;
  engine::Description description;
  if (prepared.text && !command) description = session.describe(*prepared.text, types);
  if (command && (command->kind == Kind::Declare || command->kind == Kind::CopyOut)) {
    description.parameters = session.describe({command->query, command->query_start}, types).parameters;
  }
  prepared.declared.resize(std::max(prepared.declared.size(), description.parameters.size()));
  if (prepared.declared.size() > UINT16_MAX) {
    throw Error(sqlstate::program_limit_exceeded, "a statement may have {} parameters at most", UINT16_MAX);
  }
  description.parameters.resize(prepared.declared.size());
  prepared.parameters = prepared.declared;
  for (size_t i = 0; i < prepared.parameters.size(); ++i) {
    if (prepared.parameters[i] == 0) prepared.parameters[i] = pg::oid_of(description.parameters[i]);
  }
  prepared.fields = std::move(description.fields);
  if (std::ranges::count(types, TypeId::Decimal, &Type::id) == 0) return;
  // A result's precision may depend on the parameter's, so describe it as a numeric without a precision.
  for (Field& field : prepared.fields) {
    if (field.type.id == TypeId::Decimal) field.type = TypeId::HugeInt;
  }
}

}  // namespace

std::vector<parser::StatementText> statements_of(std::string_view sql) {
  if (!is_valid_utf8(sql)) throw Error(sqlstate::invalid_encoding, "the SQL is not valid UTF-8");
  const auto reservation = parser::reserve_memory(std::ranges::count(sql, ';'), 2 * sizeof(parser::StatementText));
  return parser::split_script(sql);
}

std::shared_ptr<const Prepared> Client::prepare(std::string_view sql, std::vector<pg::Oid> declared, Position start) {
  const storage::SnapshotPtr& pinned = session.isolation().snapshot;
  const uint64_t catalog_version = (pinned ? pinned : services.database.snapshot())->catalog_version;
  std::string key =
      fmt::format("{} {} {} {} ", start.line, start.column, declared.size(), session.settings().time_zone.id());
  for (const pg::Oid oid : declared) pg::append_number<uint32_t>(key, oid);
  key += sql;
  if (const auto found = recent_.find(key);
      found != recent_.end() && found->second->catalog_version == catalog_version) {
    return found->second;
  }
  const auto prepared = std::make_shared<Prepared>();
  prepared->reservation = parser::reserve_memory(sql.size(), 1);
  prepared->sql = sql;
  prepared->declared = std::move(declared);
  prepared->catalog_version = catalog_version;
  const std::vector<parser::StatementText> texts = statements_of(prepared->sql);
  if (texts.size() > 1) throw Error(sqlstate::syntax_error, "a prepared statement cannot hold several statements");
  if (!texts.empty()) {
    prepared->text = texts.front();
    if (prepared->text->text.size() == sql.size()) prepared->text->start = start;
    prepared->command = parser::parse_session_command(*prepared->text);
  }
  describe(*prepared, session);
  if (recent_.size() == max_cached_statements) recent_.clear();
  // What an EXECUTE returns changes when its name is prepared again.
  const bool is_stable = !prepared->text || !parser::parse_prepared_command(*prepared->text);
  if (is_stable && key.size() <= longest_remembered) recent_[key] = prepared;
  return prepared;
}

const std::shared_ptr<const Prepared>& Client::statement(std::string_view name) const {
  const auto found = statements.find(name);
  if (found == statements.end())
    throw Error(sqlstate::invalid_sql_statement_name, "no prepared statement \"{}\"", name);
  return found->second;
}

void Client::add_statement(std::string_view name, std::shared_ptr<const Prepared> prepared) {
  if (!name.empty() && statements.contains(name)) {
    throw Error(sqlstate::duplicate_prepared_statement, "a prepared statement is already called \"{}\"", name);
  }
  if (!name.empty() && (statements.size() >= max_statements || name.size() > longest_remembered)) {
    throw Error(sqlstate::program_limit_exceeded,
                "a connection may have {} prepared statements, with names of {} bytes", max_statements,
                longest_remembered);
  }
  statements[std::string(name)] = std::move(prepared);
}

std::shared_ptr<Portal> Client::portal(std::string_view name) const {
  const auto found = portals.find(name);
  if (found == portals.end()) throw Error(state::invalid_cursor_name, "no cursor or portal \"{}\"", name);
  return found->second;
}

void Client::add_portal(std::string_view name, std::shared_ptr<Portal> added) {
  if (!name.empty() && portals.contains(name)) {
    throw Error(state::duplicate_cursor, "a cursor or a portal is already called \"{}\"", name);
  }
  if (!name.empty() && (portals.size() >= max_portals || name.size() > longest_remembered)) {
    throw Error(sqlstate::program_limit_exceeded, "a connection may have {} cursors, with names of {} bytes",
                max_portals, longest_remembered);
  }
  portals[std::string(name)] = std::move(added);
}

void Client::close_portals() {
  std::erase_if(portals, [](const auto& entry) { return !entry.second->outlives_transaction; });
}

}  // namespace coppice::server
