#include "tuning/proposal.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <ranges>

#include "common/text/value_text.h"
#include "common/types/hash.h"
#include "expression/tree/build.h"

namespace coppice::tuning {
namespace {

using expression::AggregateCall;
using expression::ExprKind;

template <typename Items, typename Text>
std::string listed(const Items& items, const Text& text_of, std::string_view separator = ", ") {
  std::string text;
  for (const auto& item : items) text.append(text.empty() ? "" : separator).append(text_of(item));
  return text;
}

/// A literal takes its type from what it is compared or computed with. The results of a CASE have no such context, so
/// without a cast they would be parsed as another type, and no longer match the queries.
ExprPtr with_typed_results(const ExprPtr& expr) {
  auto typed = std::make_shared<expression::Expr>(*expr);
  const bool chooses = expr->kind == ExprKind::Case || expr->kind == ExprKind::Coalesce;
  for (ExprPtr& child : typed->children) {
    if (chooses && child->kind == ExprKind::Constant && child->type.is_numeric() && child->type.id != TypeId::Integer) {
      child = std::make_shared<expression::Expr>(
          expression::Expr{.kind = ExprKind::Cast, .type = child->type, .children = {child}});
    } else {
      child = with_typed_results(child);
    }
  }
  return typed;
}

/// Formats a star's expressions with the columns' current names, qualified if two tables have a column of that name.
class StarText {
 public:
  explicit StarText(const Star& star) : star_(star) {
    // Sort the joins, so that the same design always has the same text.
    std::ranges::sort(star_.dimensions, {}, [&](const Dimension& dimension) {
      const storage::Lookup& lookup = dimension.lookup;
      return std::tuple(star.narrowed_to(lookup.probes()).dimensions.size(), lookup.fact_column(), lookup.id);
    });
  }

  const Star& star() const { return star_; }

  std::string tables() const {
    std::string text = quote_name(star_.fact->name);
    for (const Dimension& dimension : star_.dimensions) {
      const std::string name = quote_name(dimension.table->name);
      text += fmt::format(" JOIN {}{} ON {}", name, alias(&dimension) == name ? "" : " AS " + alias(&dimension),
                          join_text(dimension, std::cref(*this)));
    }
    return text;
  }

  std::string operator()(const ExprPtr& expr) const {
    return written([&](const auto& rename) { return expression::to_sql(*rename(expr)); });
  }

  std::string operator()(const AggregateCall& call) const {
    return written([&](const auto& rename) {
      AggregateCall renamed = call;
      for (ExprPtr& argument : renamed.arguments) argument = rename(argument);
      if (call.filter) renamed.filter = rename(call.filter);
      return expression::to_sql(renamed);
    });
  }

 private:
  std::string alias(const Dimension* dimension) const {
    if (!dimension) return quote_name(star_.fact->name);
    const auto roles = std::ranges::count(star_.dimensions, dimension->table, &Dimension::table);
    if (roles == 1 && dimension->table->id != star_.fact->id) return quote_name(dimension->table->name);
    const storage::ColumnId probe = dimension->lookup.fact_column();
    const std::string role = probe != 0 ? "by_" + star_.fact->find_column(probe)->name
                                        : std::to_string(dimension - star_.dimensions.data() + 1);
    return quote_name(dimension->table->name + "_" + role);
  }

  std::string column(ColumnKey key) const {
    const Dimension* dimension = star_.dimension_of(key);
    const std::string& name = star_.column(key).name;
    size_t owners = star_.fact->find_column(name) != nullptr;
    for (const Dimension& other : star_.dimensions) owners += other.table->find_column(name) != nullptr;
    return (owners > 1 ? alias(dimension) + "." : "") + quote_name(name);
  }

  /// to_sql cannot write qualified names. So each column is written as a placeholder that no constant contains, which
  /// is then replaced.
  template <typename Write>
  std::string written(const Write& write) const {
    const std::string plain = write([](const ExprPtr& expr) { return expr; });
    std::string mark = "zq";
    while (plain.find(mark) != std::string::npos) mark += 'q';
    std::string marked = write([&](const ExprPtr& expr) {
      return expression::replace(with_typed_results(expr), [&](const ExprPtr& part) -> ExprPtr {
        if (part->kind != ExprKind::Column) return nullptr;
        return expression::make_column(part->column, part->type, mark + std::to_string(part->column));
      });
    });
    for (size_t at = 0; (at = marked.find(mark, at)) != std::string::npos;) {
      size_t digits = 0;
      const std::string name = column(std::stoull(marked.substr(at + mark.size(), 20), &digits));
      marked.replace(at, mark.size() + digits, name);
      at += name.size();
    }
    return marked;
  }

  Star star_;
};

/// Recorded expressions may name a column by an alias, or by a name from before it was renamed.
ExprPtr with_present_names(const Star& star, const ExprPtr& expr) {
  return expression::replace(expr, [&](const ExprPtr& part) -> ExprPtr {
    if (part->kind != ExprKind::Column) return nullptr;
    return expression::make_column(part->column, part->type, star.column(part->column).name);
  });
}

template <typename Statement>
Proposal proposal_for(Statement statement, std::string_view kind, const Star& star, const std::string& definition) {
  const std::string name = fmt::format("auto_{}_{:08x}", star.fact->name, static_cast<uint32_t>(hash_of(definition)));
  const std::string sql = fmt::format("CREATE {} {} ON {}", kind, quote_name(name), definition);
  statement.definition = {.name = name, .table = star.fact->id, .lookups = star.lookups(), .sql = sql};
  return {.name = name,
          .sql = sql,
          .statement = std::make_shared<const planner::BoundStatement>(std::move(statement)),
          .has_joins = !star.dimensions.empty()};
}

}  // namespace

Proposal propose_cube(const Star& star, const std::vector<Exprs>& dimensions,
                      const std::vector<AggregateCall>& measures) {
  const StarText text(star);
  const auto renamed = [&](const ExprPtr& expr) { return with_present_names(star, expr); };

  // Both are sorted by their text, so that one design has one name.
  std::map<std::string, planner::CubeDimension> chains;
  for (const Exprs& levels : dimensions) {
    const std::string finest = expression::columns_of({renamed(levels.back())}).front()->name;
    planner::CubeDimension chain{"by_" + finest};
    for (const ExprPtr& level : levels) chain.steps.push_back({renamed(level)});
    if (levels.size() > 1) {
      chains.emplace(fmt::format("{} AS ({})", quote_name(chain.name), listed(levels, text)), chain);
      continue;
    }
    chain.name = levels[0]->kind == ExprKind::Column ? finest : expression::to_sql(*chain.steps[0][0]);
    chains.emplace(text(levels[0]), chain);
  }
  std::map<std::string, AggregateCall> calls{{"count(*)", expression::make_aggregate("count", {})}};
  for (AggregateCall call : measures) {
    std::ranges::transform(call.arguments, call.arguments.begin(), renamed);
    if (call.filter) call.filter = renamed(call.filter);
    calls.emplace(text(call), call);
  }

  planner::CreateCube cube;
  std::ranges::copy(std::views::values(chains), std::back_inserter(cube.dimensions));
  std::ranges::copy(std::views::values(calls), std::back_inserter(cube.measures));
  const auto key = [](const auto& entry) { return entry.first; };
  return proposal_for(
      std::move(cube), "CUBE", text.star(),
      fmt::format("{} DIMENSIONS ({}) MEASURES ({})", text.tables(), listed(chains, key), listed(calls, key)));
}

Proposal propose_index(const Star& star, const ExprPtr& key) {
  const StarText text(star);
  return proposal_for(planner::CreateIndex{.keys = {with_present_names(star, key)}}, "INDEX", text.star(),
                      fmt::format("{} ({})", text.tables(), text(key)));
}

std::string shape_text(const Star& star, const Read& read) {
  const StarText text(star);
  const std::string groups = listed(read.outputs, text);
  const std::string calls = listed(read.calls, text);
  std::string sql =
      fmt::format("SELECT {}{}{} FROM {}", groups, groups.empty() || calls.empty() ? "" : ", ", calls, text.tables());
  Exprs filters;
  for (const ExprPtr& condition : read.conditions) {
    if (condition->kind != ExprKind::InSet || !condition->set->has_every_value()) filters.push_back(condition);
  }
  const auto filter_text = [&](const ExprPtr& condition) {
    if (condition->kind == ExprKind::InSet) return text(condition->children[0]) + " IN ?";
    return "?(" + listed(expression::columns_of({condition}), text) + ")";
  };
  if (!filters.empty()) sql += " WHERE " + listed(filters, filter_text, " AND ");
  return read.is_aggregate && !groups.empty() ? sql + " GROUP BY " + groups : sql;
}

}  // namespace coppice::tuning
