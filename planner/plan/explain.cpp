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
  Explainer(const PhysicalPlan& root, const Profile* profile) : profile_(profile) { name_columns(root); }

  void add(const PhysicalPlan& plan, size_t depth) {
    Lines own = describe(plan);
    if (plan.estimated_rows > 0) own[0] += fmt::format("  (estimated rows {:.0f})", plan.estimated_rows);
    if (profile_ && profile_->contains(&plan)) {
      const Actuals& actuals = profile_->at(&plan);
      own[0] += fmt::format("  (actual rows {}, {:.3f} ms)", actuals.rows, actuals.milliseconds);
    }
    own.insert(own.end(), plan.notes.begin(), plan.notes.end());
    if (profile_ && profile_->contains(&plan) && plan.as<CubeScanNode>())
      own.push_back(fmt::format("pages read: {}", profile_->at(&plan).pages));
    const std::string indent(depth * 3, ' ');
    lines.push_back(depth == 0 ? own[0] : indent.substr(3) + "-> " + own[0]);
    for (const std::string& detail : std::span(own).subspan(1)) lines.push_back((indent + "  ").append(detail));
    for (const PhysicalPlanPtr& input : plan.inputs) add(*input, depth + 1);
  }

  Lines lines;

 private:
  /// A computed column has no name of its own, so it is shown as what it computes.
  void name_columns(const PhysicalPlan& plan) {
    for (const PhysicalPlanPtr& input : plan.inputs) name_columns(*input);
    if (const auto* apply = plan.as<PhysicalApplyNode>()) {
      for (size_t i = 0; i < apply->slots.size(); ++i) names_[apply->slots[i]] = "outer " + sql(apply->correlated[i]);
    }
    const AggregateNode* aggregate = plan.as<HashAggregateNode>();
    if (!aggregate) aggregate = plan.as<DenseAggregateNode>();
    if (!aggregate) return;
    for (const Output& group : aggregate->groups) names_[group.key] = sql(group.expr);
    for (const AggregateOutput& output : aggregate->aggregates) names_[output.key] = sql(output.call);
  }

  ExprPtr named(const ExprPtr& expr) const {
    return expression::replace(expr, [&](const ExprPtr& node) -> ExprPtr {
      const bool is_parameter = node->kind == ExprKind::Parameter;
      if (!is_parameter && (node->kind != ExprKind::Column || !node->name.empty())) return nullptr;
      const auto found = names_.find(is_parameter ? node->slot : node->column);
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

  Lines describe_scan(const ScanNode& node) const {
    const Star& star = node.star;
    Lines own{fmt::format("{} {}{}", node.selector || node.bind_selector ? "Bitmap read of" : "Scan", star.fact->name,
                          star.rows ? ", chosen rows only" : "")};
    for (const Dimension& dimension : star.dimensions) {
      own.push_back(fmt::format("look up: {} by {}", dimension.table->name,
                                join_text(dimension, [&](const ExprPtr& side) { return sql(side); })));
    }
    for (const ExprPtr& condition : star.conditions) own.push_back("where: " + sql(condition));
    if (node.selector) {
      for (std::string& line : node.selector->describe()) own.push_back(std::move(line));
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

  std::string describe_method(const JoinMethod& method) const {
    if (method.kind == JoinMethod::Kind::NestedLoop) return "method: nested loop";
    if (method.kind == JoinMethod::Kind::Range)
      return "method: binary search in the second input, sorted by " + sql(method.keys[0].right);
    Exprs keys;
    for (const SideComparison& key : method.keys) keys.push_back(key.right);
    return "method: hash table of the second input, on " + list(keys);
  }

  Lines describe_aggregate(const AggregateNode& node, const std::string& method) const {
    Lines own{"Aggregate " + list(node.aggregates)};
    if (!node.groups.empty()) own.push_back("group by: " + list(node.groups));
    if (!node.groups.empty()) own.push_back("method: " + method);
    if (!node.grouping_sets.empty()) own.push_back(fmt::format("grouping sets: {}", node.grouping_sets.size()));
    return own;
  }

  Lines describe(const PhysicalPlan& plan) const {
    if (const auto* node = plan.as<ScanNode>()) return describe_scan(*node);
    if (const auto* node = plan.as<CubeScanNode>()) return {"Cube " + node->cube->name};
    if (const auto* node = plan.as<BitmapCountNode>())
      return {"Bitmap count on " + node->table->name + ", reading no column"};
    if (const auto* node = plan.as<HashAggregateNode>()) return describe_aggregate(*node, "hash table");
    if (const auto* node = plan.as<DenseAggregateNode>()) {
      Lines sizes;
      for (const auto& axis : node->axes) sizes.push_back(std::to_string(axis.axis->groups().rows));
      return describe_aggregate(*node, "dense array of " + joined(sizes, " x "));
    }
    if (const auto* node = plan.as<PhysicalJoinNode>()) {
      Lines own = describe_join(*node, "");
      own.push_back(describe_method(node->method));
      return own;
    }
    if (const auto* node = plan.as<PhysicalApplyNode>()) {
      return describe_join(
          *node, ", running the subquery for each " + (node->runs_for_each_row ? "row" : list(node->correlated)));
    }
    if (const auto* node = plan.as<SourceNode>()) return {"Read " + node->system_table};
    if (plan.as<SharedNode>()) return {"Shared rows, computed once"};
    if (const auto* node = plan.as<RecursiveNode>()) return {node->all ? "Recursive union all" : "Recursive union"};
    if (plan.as<WorkingTableNode>()) return {"Rows of the previous round"};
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

std::vector<std::string> explain(const PhysicalPlan& plan, const Profile* profile) {
  Explainer explainer(plan, profile);
  explainer.add(plan, 0);
  return std::move(explainer.lines);
}

}  // namespace coppice::planner
