// Greedy operator ordering: of all pairs that a condition connects, join the one with the smallest result, and repeat.
#include <map>

#include "planner/rules/rewriting.h"
#include "planner/rules/rules.h"
#include "planner/statistics/cardinality.h"

namespace coppice::planner {
namespace {

struct Edge {
  ExprPtr condition;
  std::vector<size_t> relations;  ///< ascending; a joined pair goes by its first member
  double selectivity = 1;
};

using Pair = std::pair<size_t, size_t>;

std::vector<Edge> edges_of(const JoinGraph& graph, QueryContext& context) {
  std::vector<KeySet> keys;
  keys.reserve(graph.relations.size());
  for (const PlanPtr& relation : graph.relations) keys.emplace_back(*relation);
  std::vector<Edge> edges;
  for (const ExprPtr& condition : graph.conditions) {
    Edge& edge = edges.emplace_back(Edge{condition});
    for (size_t i = 0; i < keys.size(); ++i) {
      if (keys[i].touches(condition)) edge.relations.push_back(i);
    }
    const Plan* first = edge.relations.size() == 2 ? graph.relations[edge.relations[0]].get() : nullptr;
    edge.selectivity =
        first ? join_selectivity(condition, *first, *graph.relations[edge.relations[1]], context) : unknown_selectivity;
  }
  return edges;
}

Pair two_smallest(const std::vector<PlanPtr>& relations) {
  std::vector<std::pair<double, size_t>> sizes;
  for (size_t i = 0; i < relations.size(); ++i) {
    if (relations[i]) sizes.emplace_back(relations[i]->estimated_rows, i);
  }
  std::ranges::sort(sizes);
  return std::minmax(sizes[0].second, sizes[1].second);
}

Pair best_pair(const std::vector<PlanPtr>& relations, const std::vector<Edge>& edges) {
  std::map<Pair, double> sizes;
  for (const Edge& edge : edges) {
    if (edge.relations.size() != 2) continue;
    const Pair pair{edge.relations[0], edge.relations[1]};
    const double product = relations[pair.first]->estimated_rows * relations[pair.second]->estimated_rows;
    sizes.try_emplace(pair, product).first->second *= edge.selectivity;
  }
  if (sizes.empty()) return two_smallest(relations);
  return std::ranges::min_element(sizes, {}, [](const auto& entry) { return entry.second; })->first;
}

void join_pair(Pair pair, std::vector<PlanPtr>& relations, std::vector<Edge>& edges) {
  PlanPtr larger = std::move(relations[pair.first]);
  PlanPtr smaller = std::move(relations[pair.second]);
  if (larger->estimated_rows < smaller->estimated_rows) std::swap(larger, smaller);
  double rows = larger->estimated_rows * smaller->estimated_rows;
  JoinNode join;
  for (Edge& edge : edges) {
    std::ranges::replace(edge.relations, pair.second, pair.first);
    std::ranges::sort(edge.relations);
    edge.relations.erase(std::unique(edge.relations.begin(), edge.relations.end()), edge.relations.end());
    if (edge.relations.size() > 1 || (!edge.relations.empty() && edge.relations[0] != pair.first)) continue;
    rows *= edge.selectivity;
    join.conditions.push_back(std::move(edge.condition));
  }
  std::erase_if(edges, [](const Edge& edge) { return !edge.condition; });
  relations[pair.first] = make_plan(std::move(join), std::move(larger), std::move(smaller));
  relations[pair.first]->estimated_rows = std::max(rows, 1.0);
}

}  // namespace

PlanPtr order_joins(PlanPtr plan, PlanningContext& planning) {
  if (!is_inner_join(*plan)) {
    for (PlanPtr& input : open_inputs(*plan)) input = order_joins(std::move(input), planning);
    auto* join = plan->as<JoinNode>();
    if (join && (join->kind == JoinKind::Left || join->kind == JoinKind::Full) &&
        estimate_rows(*plan->inputs[1], planning.context) > 2 * estimate_rows(*plan->inputs[0], planning.context)) {
      std::swap(plan->inputs[0], plan->inputs[1]);
      if (join->kind == JoinKind::Left) join->kind = JoinKind::Right;
    }
    return plan;
  }
  JoinGraph graph = flatten_joins(std::move(plan));
  for (PlanPtr& relation : graph.relations) {
    relation = order_joins(std::move(relation), planning);
    estimate_rows(*relation, planning.context);
  }
  std::vector<Edge> edges = edges_of(graph, planning.context);
  for (size_t left = graph.relations.size(); left > 1; --left) {
    planning.context.check();
    join_pair(best_pair(graph.relations, edges), graph.relations, edges);
  }
  return std::move(graph.relations[0]);
}

}  // namespace coppice::planner
