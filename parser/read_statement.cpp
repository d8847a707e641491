#include <algorithm>

#include "common/text/names.h"
#include "common/text/value_text.h"
#include "parser/syntax_error.h"
#include "parser/tree_reader_internal.h"

namespace coppice::parser {
namespace {

using ast::Expr;

void add_option(const ast::Name& name, std::string value, ast::Options& options) {
  constexpr size_t max_options = 100;
  std::string key = lower_case(name.text);
  if (std::ranges::any_of(options, [&](const auto& option) { return option.first == key; }))
    throw Error(sqlstate::syntax_error, "the option \"{}\" is given twice", key).at(name.position);
  if (options.size() == max_options)
    throw Error(sqlstate::program_limit_exceeded, "more than {} options", max_options).at(name.position);
  options.emplace_back(std::move(key), std::move(value));
}

ast::Options read_options(Grammar::OptionListContext* rule) {
  ast::Options options;
  if (!rule) return options;
  for (Grammar::OptionContext* option : rule->option()) {
    Grammar::OptionValueContext* value = option->optionValue();
    add_option(read_name(option->label()), value ? read_option_value(value) : "true", options);
  }
  return options;
}

std::vector<ast::TableName> read_table_names(const std::vector<Grammar::QualifiedNameContext*>& rules) {
  std::vector<ast::TableName> names;
  names.reserve(rules.size());
  for (Grammar::QualifiedNameContext* rule : rules) names.push_back(read_table_name(rule));
  return names;
}

ast::Target read_target(Grammar::QualifiedNameContext* table, Grammar::AliasContext* alias) {
  return {read_table_name(table), read_name(alias ? alias->name() : nullptr)};
}

ast::Statement read_explain(Grammar::ExplainContext* rule) {
  const Position position = position_of(rule);
  bool analyze = rule->analyze != nullptr;
  for (const auto& [name, value] : read_options(rule->optionList())) {
    if (name == "format" && same_name(value, "text")) continue;
    if (name != "analyze") throw not_supported(fmt::format("the EXPLAIN option \"{}\"", name)).at(position);
    analyze = parse_value(value, TypeId::Boolean).is_true();
  }
  if (!rule->statement()->explain()) {
    ast::Statement subject = read_statement(rule->statement());
    if (auto* query = std::get_if<ast::Query>(&subject)) return ast::Explain{std::move(*query), analyze};
    if (auto* tune = std::get_if<ast::Tune>(&subject); tune && !analyze) {
      tune->explain = true;
      return subject;
    }
  }
  throw not_supported("EXPLAIN of this statement; it takes a query or TUNE").at(position);
}

ast::ColumnDefinition read_column_definition(Grammar::ColumnDefinitionContext* rule) {
  ast::ColumnDefinition column{read_name(rule->name()), read_type(rule->typeName())};
  bool nullable = false;
  for (Grammar::ColumnConstraintContext* constraint : rule->columnConstraint()) {
    const bool second_default = constraint->value() != nullptr && column.default_value.has_value();
    if (constraint->value()) {
      column.default_value = TreeReader().value(constraint->value());
    } else if (constraint->primaryKey) {
      column.primary_key = true;
    } else {
      (constraint->negated ? column.not_null : nullable) = true;
    }
    if (second_default || (nullable && column.not_null)) {
      throw Error(sqlstate::syntax_error, "conflicting declarations for the column \"{}\"", column.name.text)
          .at(position_of(constraint));
    }
  }
  return column;
}

ast::Statement read_create_table(Grammar::CreateTableContext* rule) {
  ast::CreateTable result{read_table_name(rule->qualifiedName()), rule->ifNotExists() != nullptr};
  if (rule->query()) {
    return ast::CreateTableAs{std::move(result.table), result.if_not_exists, read_names(rule->nameList()),
                              TreeReader().query(rule->query())};
  }
  for (Grammar::TableElementContext* element : rule->tableElement()) {
    if (element->columnDefinition()) {
      result.columns.push_back(read_column_definition(element->columnDefinition()));
    } else {
      result.primary_keys.push_back(read_names(element->nameList()));
    }
  }
  return result;
}

ast::CreateView read_create_view(Grammar::CreateViewContext* rule) {
  Grammar::QueryContext* query = rule->query();
  const std::span<const Token> tokens = tokens_of(query);
  if (std::ranges::find(tokens, TokenKind::Parameter, &Token::kind) != tokens.end())
    throw Error(sqlstate::undefined_parameter, "a view cannot have parameters").at(position_of(query));
  return {read_table_name(rule->qualifiedName()), rule->replace != nullptr, read_names(rule->nameList()),
          TreeReader().query(query), text_of(query)};
}

ast::StructureDefinition read_structure(Grammar::NameContext* name, bool if_not_exists, Grammar::StarContext* star,
                                        Grammar::OptionListContext* options) {
  if (if_not_exists && !name) throw Error(sqlstate::syntax_error, "IF NOT EXISTS needs a name").at(position_of(star));
  ast::StructureDefinition result{read_name(name), if_not_exists, read_target(star->qualifiedName(), star->alias())};
  for (Grammar::StarJoinContext* join : star->starJoin()) {
    result.joins.push_back({read_target(join->table, join->alias()), TreeReader().expression(join->expression())});
  }
  result.options = read_options(options);
  return result;
}

ast::CreateIndex read_create_index(Grammar::CreateIndexContext* rule) {
  ast::CreateIndex result{read_structure(rule->title, rule->ifNotExists(), rule->star(), rule->optionList()),
                          lower_case(read_name(rule->kind).text)};
  for (ast::SortKey& key : TreeReader().sort_keys(rule->sortKeys())) result.keys.push_back(std::move(key.expr));
  return result;
}

ast::CubeDimension read_dimension(Grammar::DimensionContext* rule) {
  if (rule->expression()) return {{}, {{TreeReader().expression(rule->expression())}}};
  ast::CubeDimension result{read_name(rule->name())};
  for (Expr& level : TreeReader().expressions(rule->expressions())) {
    const bool is_fork = level.kind == Expr::Kind::Call && level.name == "fork" && !level.clauses;
    if (is_fork && level.operands.size() < 2)
      throw Error(sqlstate::syntax_error, "FORK needs two levels or more").at(level.position);
    result.steps.push_back(is_fork ? std::move(level.operands) : ast::Exprs{std::move(level)});
  }
  return result;
}

ast::CreateCube read_create_cube(Grammar::CreateCubeContext* rule) {
  ast::CreateCube result{read_structure(rule->name(), rule->ifNotExists(), rule->star(), rule->optionList())};
  for (Grammar::DimensionContext* dimension : rule->dimension()) result.dimensions.push_back(read_dimension(dimension));
  result.measures = TreeReader().expressions(rule->expressions());
  return result;
}

ast::Drop read_drop(Grammar::DropContext* rule) {
  using enum ast::Drop::Kind;
  const Token& kind = token_of(rule->kind);
  ast::Drop result{Table, rule->ifExists() != nullptr, rule->cascade != nullptr,
                   read_table_names(rule->qualifiedName())};
  if (kind.is("VIEW")) result.kind = View;
  if (kind.is("INDEX")) result.kind = Index;
  if (kind.is("CUBE")) result.kind = Cube;
  return result;
}

ast::AlterTable read_alter_table(Grammar::AlterTableContext* rule) {
  using enum ast::AlterTable::Kind;
  Grammar::AlterationContext* change = rule->alteration();
  ast::AlterTable result{AddColumn, read_table_name(rule->qualifiedName()), rule->ifExists() != nullptr,
                         change->ifExists() != nullptr || change->ifNotExists() != nullptr};
  if (change->columnDefinition()) {
    result.column = read_column_definition(change->columnDefinition());
    return result;
  }
  result.kind = change->dropped ? DropColumn : change->renamed ? RenameColumn : RenameTable;
  result.column.name = read_name(change->dropped ? change->dropped : change->renamed);
  result.new_name = read_name(change->newName);
  return result;
}

std::vector<ast::Assignment> read_assignments(Grammar::AssignmentsContext* rule) {
  std::vector<ast::Assignment> result;
  if (!rule) return result;
  for (Grammar::AssignmentContext* assignment : rule->assignment()) {
    Expr value = TreeReader().expression(assignment->expression());
    if (assignment->name()) {
      result.push_back({read_name(assignment->name()), std::move(value)});
      continue;
    }
    const ast::Names columns = read_names(assignment->nameList());
    if (value.kind == Expr::Kind::Subquery)
      throw not_supported("setting several columns from one subquery").at(value.position);
    if (value.kind != Expr::Kind::Row || value.operands.size() != columns.size())
      throw Error(sqlstate::syntax_error, "SET needs a row of {} values here", columns.size()).at(value.position);
    for (size_t i = 0; i < columns.size(); ++i) result.push_back({columns[i], std::move(value.operands[i])});
  }
  return result;
}

ast::Insert read_insert(Grammar::WithClauseContext* with, Grammar::InsertContext* rule) {
  TreeReader reader;
  ast::Insert result{reader.with(with),
                     {read_table_name(rule->qualifiedName()), read_name(rule->name())},
                     read_names(rule->nameList())};
  if (rule->query()) result.query = reader.query(rule->query());
  if (Grammar::OnConflictContext* conflict = rule->onConflict()) {
    result.on_conflict = ast::OnConflict{position_of(conflict), read_names(conflict->nameList()),
                                         read_assignments(conflict->assignments()), reader.where(conflict->where())};
  }
  return result;
}

template <typename Rule>
ast::Change read_change(Grammar::WithClauseContext* with, Rule* rule, Grammar::AssignmentsContext* assignments) {
  TreeReader reader;
  return {reader.with(with), read_target(rule->qualifiedName(), rule->alias()), read_assignments(assignments),
          reader.from_list(rule->fromList()), reader.where(rule->where())};
}

ast::Statement read_copy(Grammar::CopyContext* rule) {
  ast::Options options = read_options(rule->optionList());
  for (Grammar::BareOptionContext* option : rule->bareOption()) {
    const ast::Name name = read_name(option);
    if (option->STRING()) {
      add_option(name, unquoted(token_of(option->stop)), options);
    } else if (same_name(name.text, "csv") || same_name(name.text, "binary")) {
      add_option({"format", name.position}, lower_case(name.text), options);
    } else {
      add_option(name, "true", options);
    }
  }
  if (!rule->STRING()) return read_stream_copy(rule, std::move(options));
  return ast::Copy{read_table_name(rule->qualifiedName()), read_names(rule->nameList()),
                   unquoted(token_of(rule->STRING()->getSymbol())), std::move(options)};
}

ast::Tune read_tune(Grammar::TuneContext* rule) {
  ast::Tune result{std::nullopt, read_options(rule->optionList())};
  if (rule->qualifiedName()) result.table = read_table_name(rule->qualifiedName());
  return result;
}

std::string read_setting_name(Grammar::QualifiedNameContext* rule) {
  std::string name;
  if (!rule) return name;
  for (Grammar::NameContext* part : rule->parts) name.append(name.empty() ? "" : ".").append(read_name(part).text);
  return lower_case(name);
}

ast::Setting read_set(Grammar::SetContext* rule) {
  ast::Setting result{ast::Setting::Kind::Set,
                      rule->qualifiedName() ? read_setting_name(rule->qualifiedName()) : "timezone"};
  if (rule->interval) {
    constexpr double microseconds_per_hour = 36e8;
    const Value offset = parse_value(unquoted(token_of(rule->interval)), TypeId::Interval);
    result.value = to_text(Value::real(static_cast<double>(offset.as<Int128>() >> 64) / microseconds_per_hour));
  }
  const std::vector<Grammar::OptionValueContext*> values = rule->optionValue();
  if (values.size() == 1 &&
      (token_of(values[0]->start).is("DEFAULT") || (!rule->qualifiedName() && token_of(values[0]->start).is("LOCAL"))))
    return {ast::Setting::Kind::Reset, result.name};
  for (auto* value : values) result.value.append(value == values[0] ? "" : ", ").append(read_option_value(value));
  return result;
}

ast::Statement read_show(Grammar::ShowContext* rule) {
  std::string name = read_setting_name(rule->qualifiedName());
  if (rule->isolation) name = "transaction_isolation";
  if (rule->zone) name = "timezone";
  if (name == "tables") return ast::ShowTables{};
  return ast::Setting{ast::Setting::Kind::Show, std::move(name)};
}

ast::Describe read_describe(Grammar::DescribeContext* rule) {
  if (rule->query()) return {TreeReader().query(rule->query())};
  return {read_table_name(rule->qualifiedName())};
}

}  // namespace

ast::Statement read_statement(Grammar::StatementContext* rule) {
  Grammar::WithClauseContext* with = rule->withClause();
  if (auto* body = rule->queryBody()) return TreeReader().query(with, body);
  if (auto* insert = rule->insert()) return read_insert(with, insert);
  if (auto* update = rule->update()) return read_change(with, update, update->assignments());
  if (auto* remove = rule->remove()) return read_change(with, remove, nullptr);
  if (auto* explain = rule->explain()) return read_explain(explain);
  if (auto* create = rule->createTable()) return read_create_table(create);
  if (auto* create = rule->createView()) return read_create_view(create);
  if (auto* create = rule->createIndex()) return read_create_index(create);
  if (auto* create = rule->createCube()) return read_create_cube(create);
  if (auto* drop = rule->drop()) return read_drop(drop);
  if (auto* alter = rule->alterTable()) return read_alter_table(alter);
  if (auto* truncate = rule->truncate()) return ast::Truncate{read_table_names(truncate->qualifiedName())};
  if (auto* copy = rule->copy()) return read_copy(copy);
  if (auto* tune = rule->tune()) return read_tune(tune);
  if (auto* set = rule->set()) return read_set(set);
  if (auto* reset = rule->resetSetting())
    return ast::Setting{ast::Setting::Kind::Reset,
                        reset->zone ? "timezone" : read_setting_name(reset->qualifiedName())};
  if (auto* show = rule->show()) return read_show(show);
  if (auto* describe = rule->describe()) return read_describe(describe);
  if (rule->checkpoint()) return ast::Checkpoint{};
  return read_session_command(rule);
}

}  // namespace coppice::parser
