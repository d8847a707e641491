#include "common/runtime/parallel.h"
#include "common/vectors/buffer.h"
#include "exec/operators.h"
#include "index/bitmap/codecs/in_place.h"
#include "index/bitmap/query/evaluation.h"

namespace coppice::exec {
namespace {

/// One worker's counts.
struct GroupCounts {
  void add_segment(const planner::BitmapCountNode& node, const storage::TableSegment& segment, QueryContext& context) {
    index::SegmentEvaluator evaluator(*segment.data, scratch, context);
    const index::Formula picked = evaluator.reduce(node.filter);
    if (picked.is(false)) return;
    const bool is_grouped = !node.groups.empty();
    if (!segment.deleted && (!is_grouped || picked.is(true))) {
      for (size_t i = 0; i < counts.size(); ++i)
        counts[i] += evaluator.count(is_grouped ? evaluator.reduce(node.groups[i]) : picked);
      return;
    }
    evaluator.evaluate(picked, rows);
    if (segment.deleted) index::combine_into(rows, index::Operation::AndNot, *segment.deleted);
    for (size_t i = 0; i < counts.size(); ++i)
      counts[i] += is_grouped ? evaluator.count(evaluator.reduce(node.groups[i]), rows) : rows.count();
  }

  std::vector<int64_t> counts;
  std::vector<Bitset> scratch;
  Bitset rows;
};

}  // namespace

StreamPtr open_node(const planner::BitmapCountNode& node, const planner::PhysicalPlan& /*plan*/, Execution& execution) {
  QueryContext& context = execution.context();
  context.note_access(AccessPath::Bitmap);
  for (const index::IndexPtr& index : node.indexes) index->note_use();
  const size_t groups = std::max<size_t>(node.groups.size(), 1);
  std::vector<GroupCounts> workers(worker_count(), {std::vector<int64_t>(groups)});
  parallel_for(node.table->segments.size(), [&](size_t worker, size_t position) {
    context.check();
    const storage::TableSegment& segment = node.table->segments[position];
    if (all_cover(node.indexes, *segment.data)) workers[worker].add_segment(node, segment, context);
  });

  Vector totals = Vector::constant(Value::bigint(0), groups);
  for (const GroupCounts& worker : workers) {
    for (size_t group = 0; group < groups; ++group) totals.mutable_data<int64_t>()[group] += worker.counts[group];
  }
  Batch result{{totals}, groups};
  if (!node.groups.empty()) {
    result = Batch{{node.group_values, totals}, groups}.gather(
        rows_where(groups, [&](size_t group) { return totals.data<int64_t>()[group] > 0; }));
  }
  return make_batches(1, [result](size_t /*index*/) { return result; }, context);
}

}  // namespace coppice::exec
