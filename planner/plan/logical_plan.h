#pragma once

#include "planner/plan/plan_tree.h"

namespace coppice::planner {

struct Plan;
using PlanPtr = std::unique_ptr<Plan>;

/// A logical plan says what a statement computes, and not how. The binder makes it, and the rules rewrite it.
struct Plan : PlanTree<Plan, TableNode, StarNode, SourceNode, ValuesNode, SeriesNode, FilterNode, ProjectNode, JoinNode,
                       ApplyNode, AggregateNode, WindowNode, SortNode, LimitNode, SetNode, SharedNode, RecursiveNode,
                       WorkingTableNode> {
  Plan(Node plan_node, std::vector<PlanPtr> plan_inputs);
  ~Plan();
};

PlanPtr make_plan(Plan::Node node, PlanPtr first_input = nullptr, PlanPtr second_input = nullptr);

}  // namespace coppice::planner
