#include "exec/operators.h"

namespace coppice::exec {

StreamPtr open_node(const planner::CubeScanNode& node, const planner::PhysicalPlan& plan, Execution& execution) {
  execution.context().note_access(AccessPath::Cube);
  ++*node.cube->uses;
  return generate([&node, &execution, actuals = execution.actuals_of(plan), unreported = uint64_t{0}]() mutable {
    return node.search->read(node.levels, node.states, actuals ? actuals->pages : unreported, execution.context());
  });
}

}  // namespace coppice::exec
