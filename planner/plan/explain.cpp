#include "planner/plan/explain.h"

#include <fmt/core.h>

#include <array>

#include "expression/tree/build.h"

namespace coppice::planner {
namespace {

using expression::ExprKind;
using Lines = std::vector<std::string>;

constexpr size_t longest_expression = 400;

std::string joined(const Lines& parts, std::string_view separator) {
  std::string text;
  for (const std::string& part : parts) text.append(&part == parts.data() ? "" : separator).append(part);
  return text;
}

class Explainer {
 public:
  Explainer(const Plan& root, const Profile* profile) : profile_(profile) { name_columns(root); }

  void add(const Plan& plan, size_t depth) {
    Lines own = describe(plan);
    if (plan.estimated_rows > 0) own[0] += fmt::format("  (estimated rows {:.0f})", plan.estimated_rows);
    if (profile_ && profile_->contains(&plan)) {
      const Actuals& actuals = profile_->at(&plan);
      own[0] += fmt::format("  (actual rows {}, {:.3f} ms)", actuals.rows, actuals.milliseconds);
    }
    own.insert(own.end(), plan.notes.begin(), plan.notes.end());
    const std::string indent(depth * 3, ' ');
    lines.push_back(depth == 0 ? own[0] : indent.substr(3) + "-> " + own[0]);
    for (const std::string& detail : std::span(own).subspan(1)) lines.push_back((indent + "  ").append(detail));
    for (const PlanPtr& input : plan.inputs) add(*input, depth + 1);
  }

  Lines lines;

 private:
  /// A computed column has no name of its own, so it is shown as what it computes.
  void name_columns(const Plan& plan) {
    for (const PlanPtr& input : plan.inputs) name_columns(*input);
    const auto* aggregate = plan.as<AggregateNode>();
    if (!aggregate) return;
    for (const Output& group : aggregate->groups) names_[group.key] = sql(group.expr);
    for (const AggregateOutput& output : aggregate->aggregates) names_[output.key] = sql(output.call);
  }

  ExprPtr named(const ExprPtr& expr) const {
    return expression::replace(expr, [&](const ExprPtr& node) -> ExprPtr {
      if (node->kind != ExprKind::Column || !node->name.empty()) return nullptr;
      const auto found = names_.find(node->column);
      const std::string name = found != names_.end() ? found->second : fmt::format("column_{}", node->column);
      return expression::make_column(node->column, node->type, name);
    });
  }

  std::string sql(const ExprPtr& expr) const {
    const ExprPtr shown = named(expr);
    std::string text = shown->kind == ExprKind::Column ? shown->name : expression::to_sql(*shown);
    if (text.size() <= longest_expression) return text;
    size_t end = longest_expression;
    while ((text[end] & 0xc0) == 0x80) --end;
    return text.substr(0, end) + " ...";
  }

  std::string sql(expression::AggregateCall call) const {
    for (ExprPtr& argument : call.arguments) argument = named(argument);
    return expression::to_sql(call);
  }

  std::string sql(const Output& output) const { return sql(output.expr); }
  std::string sql(const AggregateOutput& output) const { return sql(output.call); }
  std::string sql(const expression::SortKey& key) const { return sql(key.expr) + (key.descending ? " DESC" : ""); }

  template <typename Items>
  std::string list(const Items& items, std::string_view separator = ", ") const {
    Lines parts;
    for (const auto& item : items) parts.push_back(sql(item));
    return joined(parts, separator);
  }

  Lines describe_star(const StarNode& node) const {
    const Star& star = node.star;
    Lines own{fmt::format("{} {}{}", star.selector ? "Bitmap read of" : "Scan", star.fact->name,
                          star.rows ? ", chosen rows only" : "")};
    for (const Dimension& dimension : star.dimensions) {
      own.push_back(fmt::format("look up: {} by {}", dimension.table->name,
                                join_text(dimension, [&](const ExprPtr& side) { return sql(side); })));
    }
    for (const ExprPtr& condition : star.conditions) own.push_back("where: " + sql(condition));
    if (star.selector) {
      for (std::string& line : star.selector->describe()) own.push_back(std::move(line));
    }
    if (!node.columns.empty()) own.push_back("columns: " + list(node.columns));
    return own;
  }

  Lines describe_join(const JoinNode& join, std::string_view suffix) const {
    constexpr std::array kinds{"Inner", "Left", "Right", "Full", "Semi", "Anti", "Mark", "Single"};
    Lines own{fmt::format("{} join{}", kinds[static_cast<size_t>(join.kind)], suffix)};
    if (!join.conditions.empty()) own.push_back("on: " + list(join.conditions, " AND "));
    if (join.test) own.push_back("test: " + sql(join.test));
    return own;
  }

  Lines describe_aggregate(const AggregateNode& node) const {
    Lines own{"Aggregate " + list(node.aggregates)};
    if (!node.groups.empty()) own.push_back("group by: " + list(node.groups));
    if (!node.grouping_sets.empty()) own.push_back(fmt::format("grouping sets: {}", node.grouping_sets.size()));
    return own;
  }

  Lines describe(const Plan& plan) const {
    if (const auto* node = plan.as<StarNode>()) return describe_star(*node);
    if (const auto* node = plan.as<AggregateNode>()) return describe_aggregate(*node);
    if (const auto* node = plan.as<JoinNode>()) return describe_join(*node, "");
    if (const auto* node = plan.as<ApplyNode>()) {
      return describe_join(node->join, ", running the subquery for each " + list(node->correlated));
    }
    if (const auto* node = plan.as<TableNode>()) return {"Table with " + list(node->columns)};
    if (const auto* node = plan.as<SourceNode>()) {
      return node->source ? node->source->describe() : Lines{node->system_table};
    }
    if (const auto* node = plan.as<ValuesNode>()) return {fmt::format("Values, {} rows", node->rows.size())};
    if (const auto* node = plan.as<SeriesNode>()) return {"Series from " + sql(node->start) + " to " + sql(node->stop)};
    if (const auto* node = plan.as<FilterNode>()) return {"Filter " + list(node->conditions, " AND ")};
    if (const auto* node = plan.as<ProjectNode>()) return {"Project " + list(node->columns)};
    if (const auto* node = plan.as<WindowNode>()) {
      Lines own{"Window"};
      if (!node->partition.empty()) own.push_back("partition by: " + list(node->partition));
      if (!node->order.empty()) own.push_back("order by: " + list(node->order));
      return own;
    }
    if (const auto* node = plan.as<SortNode>()) {
      return {(node->top ? fmt::format("Top {} by ", *node->top) : "Sort by ") + list(node->keys)};
    }
    if (const auto* node = plan.as<LimitNode>()) {
      return {"Limit " + (node->limit ? sql(node->limit) : "ALL") +
              (node->offset ? " offset " + sql(node->offset) : "")};
    }
    const auto& set = *plan.as<SetNode>();
    constexpr std::array kinds{"Union", "Intersect", "Except"};
    return {fmt::format("{}{}", kinds[static_cast<size_t>(set.kind)], set.all ? " all" : "")};
  }

  const Profile* profile_;
  std::map<ColumnKey, std::string> names_;
};

}  // namespace

std::vector<std::string> explain(const Plan& plan, const Profile* profile) {
  Explainer explainer(plan, profile);
  explainer.add(plan, 0);
  return std::move(explainer.lines);
}

}  // namespace coppice::planner
