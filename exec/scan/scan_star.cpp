#include <algorithm>

#include "common/runtime/parallel.h"
#include "exec/scan/row_projection.h"
#include "exec/scan/star_operators.h"
#include "exec/scan/star_scan.h"

namespace coppice::exec {

void scan_star(const star::Star& star, const expression::Exprs& outputs, Sink& sink, QueryContext& context) {
  std::vector<std::optional<RowProjection>> projections(worker_count());
  const auto yield = [&](size_t worker, star::BlockReader& reader, Selection& selection) {
    if (outputs.empty()) return sink.consume(worker, {{}, selection.count()});
    if (!projections[worker]) projections[worker].emplace(outputs);
    const Rows rows = selection.list();
    for (size_t first = 0; first < rows.size(); first += batch_rows) {
      if (first > 0) context.check();
      const Rows some = rows.subspan(first, std::min(batch_rows, rows.size() - first));
      if (!sink.consume(worker, projections[worker]->apply(reader, some, rows.size()))) return false;
    }
    return true;
  };
  StarScan scan(star, context);
  if (sink.is_parallel()) {
    scan.in_parallel(yield);
  } else {
    scan.in_order(yield);
  }
}

}  // namespace coppice::exec
