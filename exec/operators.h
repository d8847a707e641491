#pragma once

#include "common/vectors/batch.h"
#include "exec/execute.h"
#include "planner/plan/logical_plan.h"

// An operator for each kind of node. Each runs the inputs of `plan` through `execution` and pushes its rows into
// `sink`. All are called on the statement's own thread, and only their sinks are called from others.
namespace coppice::exec {

void run_values(const planner::Plan& plan, Sink& sink, Execution& execution);
void run_series(const planner::Plan& plan, Sink& sink, Execution& execution);
void run_filter(const planner::Plan& plan, Sink& sink, Execution& execution);
void run_project(const planner::Plan& plan, Sink& sink, Execution& execution);
void run_join(const planner::Plan& plan, Sink& sink, Execution& execution);
void run_apply(const planner::Plan& plan, Sink& sink, Execution& execution);
void run_aggregate(const planner::Plan& plan, Sink& sink, Execution& execution);
void run_window(const planner::Plan& plan, Sink& sink, Execution& execution);
void run_sort(const planner::Plan& plan, Sink& sink, Execution& execution);
void run_limit(const planner::Plan& plan, Sink& sink, Execution& execution);
void run_set_operation(const planner::Plan& plan, Sink& sink, Execution& execution);

}  // namespace coppice::exec
