#pragma once

#include "exec/execute.h"

namespace coppice::exec {

// An operator for each kind of node. `node` is that of `plan`. Each opens its inputs through `execution`, as
// Execution::open describes.

StreamPtr open_node(const planner::ScanNode& node, const planner::PhysicalPlan& plan, Execution& execution);
StreamPtr open_node(const planner::CubeScanNode& node, const planner::PhysicalPlan& plan, Execution& execution);
StreamPtr open_node(const planner::BitmapCountNode& node, const planner::PhysicalPlan& plan, Execution& execution);
StreamPtr open_node(const planner::SourceNode& node, const planner::PhysicalPlan& plan, Execution& execution);
StreamPtr open_node(const planner::ValuesNode& node, const planner::PhysicalPlan& plan, Execution& execution);
StreamPtr open_node(const planner::SeriesNode& node, const planner::PhysicalPlan& plan, Execution& execution);
StreamPtr open_node(const planner::FilterNode& node, const planner::PhysicalPlan& plan, Execution& execution);
StreamPtr open_node(const planner::ProjectNode& node, const planner::PhysicalPlan& plan, Execution& execution);
StreamPtr open_node(const planner::PhysicalJoinNode& node, const planner::PhysicalPlan& plan, Execution& execution);
StreamPtr open_node(const planner::PhysicalApplyNode& node, const planner::PhysicalPlan& plan, Execution& execution);
StreamPtr open_node(const planner::HashAggregateNode& node, const planner::PhysicalPlan& plan, Execution& execution);
StreamPtr open_node(const planner::DenseAggregateNode& node, const planner::PhysicalPlan& plan, Execution& execution);
StreamPtr open_node(const planner::WindowNode& node, const planner::PhysicalPlan& plan, Execution& execution);
StreamPtr open_node(const planner::SortNode& node, const planner::PhysicalPlan& plan, Execution& execution);
StreamPtr open_node(const planner::LimitNode& node, const planner::PhysicalPlan& plan, Execution& execution);
StreamPtr open_node(const planner::SetNode& node, const planner::PhysicalPlan& plan, Execution& execution);
StreamPtr open_node(const planner::SharedNode& node, const planner::PhysicalPlan& plan, Execution& execution);
StreamPtr open_node(const planner::RecursiveNode& node, const planner::PhysicalPlan& plan, Execution& execution);
StreamPtr open_node(const planner::WorkingTableNode& node, const planner::PhysicalPlan& plan, Execution& execution);

}  // namespace coppice::exec
