#include "common/runtime/parallel.h"
#include "exec/operators.h"
#include "exec/scan/row_projection.h"
#include "exec/scan/star_scan.h"

namespace coppice::exec {
namespace {

class ScanStream final : public Stream {
 public:
  ScanStream(const planner::ScanNode& node, QueryContext& context)
      : scan_(node, context), projections_(worker_count()) {
    outputs_.reserve(node.columns.size());
    for (const planner::Output& column : node.columns) outputs_.push_back(column.expr);
  }

  Generator<Batch> in_order() override {
    for (const StarScan::PassingRows passing : scan_.in_order()) {
      for (Batch& batch : read(0, *passing.reader, *passing.selection)) co_yield std::move(batch);
    }
  }

  bool in_parallel(const Consumer& consume) override {
    return scan_.in_parallel([&](size_t worker, star::BlockReader& reader, Selection& selection) {
      for (const Batch& batch : read(worker, reader, selection)) {
        if (!consume(worker, batch)) return false;
      }
      return true;
    });
  }

 private:
  Generator<Batch> read(size_t worker, star::BlockReader& reader, Selection& selection) {
    if (outputs_.empty()) {
      Batch counted;
      counted.rows = selection.count();
      co_yield std::move(counted);
      co_return;
    }
    if (!projections_[worker]) projections_[worker].emplace(outputs_);
    const Rows rows = selection.list();
    for (size_t first = 0; first < rows.size(); first += batch_rows) {
      if (first > 0) reader.context().check();
      co_yield projections_[worker]->apply(reader, rows.subspan(first, std::min(batch_rows, rows.size() - first)),
                                           rows.size());
    }
  }

  StarScan scan_;
  expression::Exprs outputs_;
  std::vector<std::optional<RowProjection>> projections_;
};

}  // namespace

StreamPtr open_node(const planner::ScanNode& node, const planner::PhysicalPlan& /*plan*/, Execution& execution) {
  return std::make_unique<ScanStream>(node, execution.context());
}

}  // namespace coppice::exec
