#include "planner/binder/postgres/catalog_functions.h"

#include <utility>

#include "parser/statement.h"
#include "planner/binder/expression/expressions.h"

namespace coppice::planner::binder {
namespace {

struct Definition {
  std::string_view name;
  size_t least_arguments;
  size_t most_arguments;  ///< those past the least only choose a style of printing, and there is one style
  std::string_view sql;   ///< the arguments are "#".a and "#".b
};

constexpr std::string_view definition_of_oid = R"((SELECT definition FROM pg_catalog.pg_definition WHERE oid = "#".a))";
constexpr std::string_view is_relation = R"((SELECT true FROM pg_catalog.pg_class WHERE oid = "#".a))";

constexpr Definition functions[] = {
    {"current_database", 0, 0, "'coppice'::text"},
    {"current_schema", 0, 0, "'public'::text"},
    {"format_type", 2, 2,
     R"((SELECT definition FROM pg_catalog.pg_definition WHERE oid = "#".a) || CASE WHEN "#".a = 1700 AND "#".b >= 4
        THEN '(' || ("#".b - 4) / 65536 || ',' || ("#".b - 4) % 65536 || ')' ELSE '' END)"},
    {"pg_get_constraintdef", 1, 2, definition_of_oid},
    {"pg_get_expr", 2, 3, R"("#".a::text)"},
    {"pg_get_indexdef", 1, 1, definition_of_oid},
    {"pg_get_indexdef", 3, 3, R"((SELECT definition FROM pg_catalog.pg_definition WHERE oid = "#".a AND "#".b = 0))"},
    {"pg_get_statisticsobjdef_columns", 1, 1,
     R"((SELECT stxkeys::text FROM pg_catalog.pg_statistic_ext WHERE oid = "#".a))"},
    {"pg_get_userbyid", 1, 1, R"((SELECT rolname FROM pg_catalog.pg_roles WHERE oid = "#".a))"},
    {"pg_get_viewdef", 1, 2, definition_of_oid},
    {"pg_relation_is_publishable", 1, 1, R"((SELECT false FROM pg_catalog.pg_class WHERE oid = "#".a))"},
    {"pg_table_is_visible", 1, 1, is_relation},
    {"version", 0, 0, "'PostgreSQL 15.0 (Coppice)'::text"},
};

ExprPtr expand(Scope& scope, std::string_view definition, const Exprs& arguments) {
  const std::string sql = fmt::format("SELECT {}", definition);
  const parser::ScannedStatement scanned = parser::scan_statement({sql, {}}, {});
  const ast::Statement parsed = parser::parse_statement(scanned);
  const size_t own_columns = scope.columns.size();
  for (size_t i = 0; i < arguments.size(); ++i) {
    scope.binder.charge(*arguments[i]);
    scope.columns.push_back({std::string(1, static_cast<char>('a' + i)), arguments[i], "#", true});
  }
  const Binder::Source user = std::exchange(scope.binder.source, {.literals = scanned.literals, .is_view = true});
  ExprPtr result;
  try {
    result = bind_operand(scope, std::get<ast::Query>(parsed).select->items[0].expr);
  } catch (const Error& error) {
    // The error takes the position of the call.
    throw Error(error.state(), "{}", error.what());
  }
  scope.binder.source = user;
  scope.columns.resize(own_columns);
  return result;
}

}  // namespace

ExprPtr call_catalog_function(Scope& scope, std::string_view name, const Exprs& arguments) {
  for (const Definition& function : functions) {
    if (function.name == name && arguments.size() >= function.least_arguments &&
        arguments.size() <= function.most_arguments)
      return expand(scope, function.sql, arguments);
  }
  return nullptr;
}

ExprPtr cast_to_identifier(Scope& scope, const ExprPtr& operand, std::string_view type) {
  const char* table = "pg_class";
  const char* name = "relname";
  if (type == "regnamespace") std::tie(table, name) = std::pair("pg_namespace", "nspname");
  if (type == "regtype") std::tie(table, name) = std::pair("pg_type", "typname");
  if (operand->type.id != TypeId::Varchar)
    return expand(scope, fmt::format(R"((SELECT {} FROM pg_catalog.{} WHERE oid = "#".a))", name, table), {operand});
  return expand(scope,
                fmt::format(R"((SELECT max(oid) FROM pg_catalog.{} WHERE "#".a = oid::text OR lower({}) = )"
                            R"(regexp_replace(lower(replace("#".a, '"', '')), '^(public|pg_catalog)\.', '')))",
                            table, name),
                {operand});
}

}  // namespace coppice::planner::binder
