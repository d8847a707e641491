#include "planner/binder/bind.h"

#include <algorithm>
#include <chrono>
#include <optional>
#include <unordered_map>
#include <unordered_set>

#include "expression/functions/calls.h"
#include "expression/tree/build.h"
#include "expression/tree/session_zone.h"
#include "planner/binder/postgres/catalog.h"
#include "planner/binder/query/common_tables.h"
#include "planner/binder/query/queries.h"
#include "planner/binder/signature.h"
#include "planner/binder/statement/statements.h"

namespace coppice::planner {
namespace {

using namespace binder;

class StatementBinder {
 public:
  StatementBinder(Binder& binder, std::string_view sql) : binder_(binder), sql_(sql) {}

  BoundStatement operator()(const ast::Query& query) { return bind_result(query); }
  BoundStatement operator()(const ast::Explain& explain) {
    return Explain{bind_result(explain.query), explain.analyze};
  }
  BoundStatement operator()(const ast::Insert& insert) { return bind_insert(binder_, insert); }
  BoundStatement operator()(const ast::Change& change) { return bind_change(binder_, change); }
  BoundStatement operator()(const ast::Copy& copy) { return bind_copy(binder_, copy); }
  BoundStatement operator()(const ast::CreateTable& create) { return bind_create_table(binder_, create); }
  BoundStatement operator()(const ast::CreateTableAs& create) { return bind_create_table_as(binder_, create); }
  BoundStatement operator()(const ast::CreateView& create) { return bind_create_view(binder_, create); }
  BoundStatement operator()(const ast::AlterTable& alter) { return bind_alter_table(binder_, alter); }
  BoundStatement operator()(const ast::CreateIndex& create) { return bind_create_index(binder_, create, sql_); }
  BoundStatement operator()(const ast::CreateCube& create) { return bind_create_cube(binder_, create, sql_); }
  BoundStatement operator()(const ast::Checkpoint& /*checkpoint*/) { return Checkpoint{}; }
  BoundStatement operator()(const ast::ShowTables& /*show*/) { return bind_show_tables(binder_); }
  BoundStatement operator()(const ast::Describe& describe) { return bind_describe(binder_, describe); }

  BoundStatement operator()(const parser::SessionCommand& command) {
    using Kind = parser::SessionCommand::Kind;
    const char* feature = command.kind <= Kind::Rollback ? "transactions" : "cursors and prepared statements";
    if (command.kind == Kind::CopyIn || command.kind == Kind::CopyOut) feature = "COPY FROM STDIN and COPY TO STDOUT";
    throw Error(sqlstate::feature_not_supported, "{} need a connection by the PostgreSQL protocol", feature);
  }

  BoundStatement operator()(const ast::Drop& drop) {
    const bool is_relation = drop.kind == ast::Drop::Kind::Table || drop.kind == ast::Drop::Kind::View;
    return is_relation ? bind_drop_relations(binder_, drop) : bind_drop_structure(binder_, drop);
  }

  BoundStatement operator()(const ast::Truncate& truncate) {
    Truncate bound;
    for (const ast::TableName& name : truncate.tables) {
      const storage::TableId id = stored_table(binder_, name).id;
      if (std::ranges::count(bound.tables, id) == 0) bound.tables.push_back(id);
    }
    return bound;
  }

  BoundStatement operator()(const ast::Tune& tune) {
    Tune bound{std::nullopt, tune.options, tune.explain};
    if (tune.table) bound.table = stored_table(binder_, *tune.table).id;
    return bound;
  }

  BoundStatement operator()(const ast::Setting& setting) {
    if (setting.kind == ast::Setting::Kind::Set) return SetSetting{setting.name, setting.value};
    if (setting.kind == ast::Setting::Kind::Reset) return ResetSetting{setting.name};
    return ShowSetting{setting.name};
  }

 private:
  Query bind_result(const ast::Query& query) {
    Scope root(binder_);
    Relation result = with_known_types(binder_, bind_query(root, query));
    std::vector<Field> fields = fields_of(result.columns);
    const TimeZone zone = binder_.options.time_zone;
    if (!zone.is_utc() && std::ranges::any_of(fields, &Type::has_zone, &Field::type)) {
      for (NamedColumn& column : result.columns) column.expr = expression::make_zoned(column.expr, zone);
      result = project(binder_, std::move(result.plan), std::move(result.columns));
      fields = fields_of(result.columns);
    }
    return {std::move(result.plan), std::move(fields)};
  }

  Binder& binder_;
  std::string_view sql_;
};

bool takes_parameters(const ast::Statement& statement) {
  return std::holds_alternative<ast::Query>(statement) || std::holds_alternative<ast::Explain>(statement) ||
         std::holds_alternative<ast::Insert>(statement) || std::holds_alternative<ast::Change>(statement);
}

Plan* plan_of(BoundStatement& statement) {
  if (auto* query = std::get_if<Query>(&statement)) return query->plan.get();
  if (auto* explain = std::get_if<Explain>(&statement)) return explain->query.plan.get();
  if (auto* insert = std::get_if<Insert>(&statement)) return insert->rows.get();
  if (auto* update = std::get_if<Update>(&statement)) return update->rows.get();
  if (auto* remove = std::get_if<Delete>(&statement)) return remove->rows.get();
  if (auto* create = std::get_if<CreateTable>(&statement)) return create->rows.get();
  return nullptr;
}

/// A table is always read through expressions, so a column that none names can go. That makes a plan cheaper to copy.
void drop_unread_columns(Plan& plan, const std::unordered_set<ColumnKey>& read) {
  if (auto* table = plan.as<TableNode>())
    std::erase_if(table->columns, [&](const Output& column) { return !read.contains(column.key); });
  for (const PlanPtr& input : plan.inputs) drop_unread_columns(*input, read);
}

/// An untyped parameter has the first type that it is cast to.
void infer_types(const ExprPtr& expr, std::vector<Type>& types) {
  for (const ExprPtr& child : expr->children) infer_types(child, types);
  if (expr->kind != expression::ExprKind::Cast && !expression::function_name(*expr).starts_with("cast_")) return;
  const expression::Expr& input = *expr->children[0];
  if (input.kind == expression::ExprKind::Parameter && input.untyped && types[input.slot].id == TypeId::Null)
    types[input.slot] = expr->type;
}

/// Finds the columns that only pass on an untyped parameter, as in `INSERT ... SELECT $1`.
void find_passed_parameters(const Plan& plan, std::unordered_map<ColumnKey, ExprPtr>& passed) {
  for (const PlanPtr& input : plan.inputs) find_passed_parameters(*input, passed);
  const auto* project = plan.as<ProjectNode>();
  if (!project) return;
  for (const Output& output : project->columns) {
    if (output.expr->kind == expression::ExprKind::Parameter && output.expr->untyped)
      passed.emplace(output.key, output.expr);
  }
}

Value present_time() {
  const auto since_1970 = std::chrono::system_clock::now().time_since_epoch();
  return Value::of(TypeId::Timestamp, std::chrono::duration_cast<std::chrono::microseconds>(since_1970).count());
}

}  // namespace

Binding bind_statement(const parser::ScannedStatement& statement, const storage::Snapshot& snapshot,
                       std::span<const SystemTable> system_tables, Literals literals, const BindOptions& options) {
  const expression::SessionZone zone(options.time_zone);
  const ast::Statement parsed = parser::parse_statement(statement);
  Binder binder(snapshot, system_tables, statement.tokens.size());
  binder.options = options;
  binder.source = {statement.literals, literals == Literals::Parameters && takes_parameters(parsed)};
  Binding binding{at_position(statement.source.start,
                              [&] { return std::visit(StatementBinder(binder, statement.source.text), parsed); })};
  binding.nodes = binder.charged();
  binding.may_fail_needlessly = binder.may_fail_needlessly;
  if (Plan* plan = plan_of(binding.statement)) {
    unshare_single_uses(*plan);
    std::unordered_set<ColumnKey> read;
    for (const ExprPtr& column : columns_read(*plan)) read.insert(column->column);
    drop_unread_columns(*plan, read);
  }
  // Where no literal became a parameter, any of them may have gone into the statement.
  std::vector<bool> is_fixed(statement.literals.size(), !binder.source.takes_parameters);
  for (const uint32_t slot : binder.fixed_slots) is_fixed[slot] = true;
  for (uint32_t slot = 0; slot < is_fixed.size(); ++slot) {
    if (is_fixed[slot]) binding.fixed_slots.push_back(slot);
  }
  return binding;
}

Signature signature_of(const parser::StatementText& statement, std::span<const Type> declared,
                       const storage::Snapshot& snapshot, std::span<const SystemTable> system_tables,
                       const BindOptions& options) {
  const expression::SessionZone zone(options.time_zone);
  std::vector<Type> types(declared.begin(), declared.end());
  types.resize(std::max(types.size(), parser::parameter_count(statement.text)));
  std::vector<Value> parameters;
  parameters.reserve(types.size());
  for (const Type type : types) parameters.push_back(Value::null(type.id == TypeId::Null ? TypeId::Varchar : type));
  const parser::ScannedStatement scanned = parser::scan_statement(statement, parameters);
  std::vector<uint32_t> numbers(scanned.literals.size());
  for (const parser::Token& token : scanned.tokens) {
    if (token.kind == parser::TokenKind::Parameter) numbers[token.slot] = parser::parameter_number(token);
  }

  const ast::Statement parsed = parser::parse_statement(scanned);
  Binder binder(snapshot, system_tables, scanned.tokens.size());
  binder.options = options;
  binder.source = {.literals = scanned.literals, .parameter_numbers = numbers};
  BoundStatement bound =
      at_position(statement.start, [&] { return std::visit(StatementBinder(binder, statement.text), parsed); });
  Exprs exprs = plan_of(bound) ? exprs_in(*plan_of(bound)) : Exprs();
  if (const auto* insert = std::get_if<Insert>(&bound)) {
    exprs.insert(exprs.end(), insert->update.values.begin(), insert->update.values.end());
    if (insert->update.condition) exprs.push_back(insert->update.condition);
  }
  std::unordered_map<ColumnKey, ExprPtr> passed;
  if (plan_of(bound)) find_passed_parameters(*plan_of(bound), passed);
  const auto as_parameter = [&](const ExprPtr& expr) {
    return expr->kind == expression::ExprKind::Column && passed.contains(expr->column) ? passed[expr->column] : nullptr;
  };
  for (const ExprPtr& expr : exprs) infer_types(expression::replace(expr, as_parameter), types);
  std::ranges::replace(types, Type(TypeId::Null), Type(TypeId::Varchar));
  return {std::move(types), std::move(bound)};
}

bool is_reusable(const BoundStatement& statement) {
  return std::holds_alternative<Query>(statement) || std::holds_alternative<Explain>(statement) ||
         std::holds_alternative<Insert>(statement) || std::holds_alternative<Update>(statement) ||
         std::holds_alternative<Delete>(statement);
}

BoundStatement copy_of(const BoundStatement& reusable) {
  if (const auto* query = std::get_if<Query>(&reusable)) return Query{clone(*query->plan), query->fields};
  if (const auto* explain = std::get_if<Explain>(&reusable))
    return Explain{{clone(*explain->query.plan), explain->query.fields}, explain->analyze};
  if (const auto* insert = std::get_if<Insert>(&reusable))
    return Insert{insert->table, clone(*insert->rows), insert->on_conflict, insert->update};
  if (const auto* update = std::get_if<Update>(&reusable))
    return Update{update->table, clone(*update->rows), update->assigned};
  const auto& remove = std::get<Delete>(reusable);
  return Delete{remove.table, clone(*remove.rows)};
}

void fill_parameters(BoundStatement& statement, std::span<const Value> literals) {
  std::optional<Value> now;
  const std::function<ExprPtr(const ExprPtr&)> constant = [&](const ExprPtr& expr) -> ExprPtr {
    if (expr->kind != expression::ExprKind::Parameter) return nullptr;
    if (expr->slot != now_slot) return expression::make_constant(literals[expr->slot]);
    if (!now) now = present_time();
    return expression::make_constant(*now);
  };
  if (Plan* plan = plan_of(statement)) replace_in_plan(*plan, constant);
  if (auto* insert = std::get_if<Insert>(&statement)) {
    for (ExprPtr& value : insert->update.values) value = expression::replace(value, constant);
    if (ExprPtr& condition = insert->update.condition) condition = expression::replace(condition, constant);
  }
}

}  // namespace coppice::planner
