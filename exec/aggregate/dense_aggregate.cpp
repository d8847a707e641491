// A row's group is an entry of an array, which the codes of its columns give. Nothing is hashed, and text is touched
// only for the groups that have rows.
#include <chrono>
#include <numeric>

#include "common/runtime/parallel.h"
#include "exec/operators.h"
#include "exec/rows/projection.h"
#include "exec/scan/row_projection.h"
#include "exec/scan/star_scan.h"
#include "expression/aggregates/accumulator.h"

namespace coppice::exec {

namespace {

class DenseAggregate {
 public:
  DenseAggregate(const planner::DenseAggregateNode& node, QueryContext& context)
      : node_(node), context_(context), workers_(worker_count()) {
    static const expression::AggregateCall count_rows = expression::make_aggregate("count", {});
    measures_.push_back({&count_rows, {}});
    for (const planner::AggregateOutput& output : node.aggregates) measure_of_.push_back(add_measure(output.call));
  }

  /// Returns how many rows passed the star's conditions.
  uint64_t accumulate(const planner::ScanNode& input) {
    StarScan scan(input, context_);
    if (node_.entries > 0) {
      scan.in_parallel([&](size_t number, star::BlockReader& reader, Selection& selection) {
        add_block(worker(number), reader, selection);
        return true;
      });
    }
    return merge_workers();
  }

  size_t group_count() const { return occupied_.size(); }

  Batch groups(size_t first, size_t count) const {
    Batch batch{std::vector<Vector>(node_.groups.size()), count};
    Buffer<uint32_t> rest(occupied_.begin() + first, occupied_.begin() + first + count);
    Buffer<uint32_t> positions(count);
    for (auto axis = node_.axes.rbegin(); axis != node_.axes.rend(); ++axis) {
      const Batch& values = axis->axis->groups();
      const uint32_t size = values.rows;
      for (size_t i = 0; i < count; ++i) {
        positions[i] = rest[i] % size;
        rest[i] /= size;
      }
      for (size_t i = 0; i < values.columns.size(); ++i)
        batch.columns[axis->groups[i]] = values.columns[i].gather(positions);
    }
    for (const size_t measure : measure_of_) batch.columns.push_back(totals_[measure]->finish(first, count));
    return batch;
  }

 private:
  using Accumulators = std::vector<std::unique_ptr<expression::Accumulator>>;
  struct DenseMeasure {
    const expression::AggregateCall* call;
    std::vector<size_t> inputs;  ///< positions in arguments_
  };
  struct Worker {
    RowProjection arguments;
    Accumulators accumulators;
    std::vector<star::Axis::Scratch> scratch;
  };

  /// Returns the call's position in measures_. Equal calls share one, and equal arguments are computed once.
  size_t add_measure(const expression::AggregateCall& call) {
    for (size_t i = 0; i < measures_.size(); ++i) {
      if (same_aggregate(*measures_[i].call, call)) return i;
    }
    DenseMeasure& measure = measures_.emplace_back(DenseMeasure{&call, {}});
    for (const expression::ExprPtr& input : accumulator_inputs(call)) {
      const auto same = std::ranges::find_if(arguments_, [&](const auto& known) { return same_expr(*known, *input); });
      measure.inputs.push_back(same - arguments_.begin());
      if (same == arguments_.end()) arguments_.push_back(input);
    }
    return measures_.size() - 1;
  }

  Accumulators make_accumulators(size_t groups) const {
    Accumulators accumulators;
    for (const DenseMeasure& measure : measures_)
      accumulators.emplace_back(make_accumulator(*measure.call, context_))->grow(groups);
    return accumulators;
  }

  Worker& worker(size_t number) {
    std::unique_ptr<Worker>& state = workers_[number];
    if (!state) {
      state = std::make_unique<Worker>(Worker{RowProjection(arguments_), make_accumulators(node_.entries),
                                              std::vector<star::Axis::Scratch>(node_.axes.size())});
    }
    return *state;
  }

  void add_block(Worker& state, star::BlockReader& reader, Selection& selection) const {
    static const std::vector<uint32_t> zeros(storage::block_rows);
    const bool has_one_entry = node_.entries == 1;
    if (has_one_entry && measures_.size() == 1)
      return state.accumulators[0]->add(Rows(zeros).first(selection.count()), {});
    const Rows rows = selection.list();
    uint32_t entries[batch_rows];
    for (size_t first = 0; first < rows.size(); first += batch_rows) {
      const Rows some = rows.subspan(first, std::min(batch_rows, rows.size() - first));
      if (!has_one_entry) std::fill_n(entries, some.size(), 0);
      for (size_t i = 0; i < node_.axes.size(); ++i) {
        const star::Axis& axis = *node_.axes[i].axis;
        if (axis.groups().rows > 1) axis.extend(reader, some, entries, state.scratch[i]);
      }
      const Rows groups(has_one_entry ? zeros.data() : entries, some.size());
      const Batch values = state.arguments.apply(reader, some, rows.size());
      for (size_t i = 0; i < measures_.size(); ++i)
        state.accumulators[i]->add(groups, pick_columns(values, measures_[i].inputs).columns);
    }
  }

  /// Merges only the entries that have rows, and returns how many rows there are.
  uint64_t merge_workers() {
    std::erase(workers_, nullptr);
    Buffer<int64_t> rows(node_.entries, 0);
    for (const auto& state : workers_) {
      const Vector counts = state->accumulators[0]->finish(0, rows.size());
      for (size_t entry = 0; entry < rows.size(); ++entry) rows[entry] += counts.data<int64_t>()[entry];
    }
    occupied_ = rows_where(rows.size(), [&](size_t entry) { return rows[entry] > 0 || node_.groups.empty(); });
    totals_ = make_accumulators(occupied_.size());
    const Buffer<uint32_t> groups = consecutive_rows(0, occupied_.size());
    for (auto& state : workers_) {
      for (size_t i = 0; i < totals_.size(); ++i) totals_[i]->merge(groups, *state->accumulators[i], occupied_);
      state = nullptr;
    }
    return std::accumulate(rows.begin(), rows.end(), int64_t{0});
  }

  const planner::DenseAggregateNode& node_;
  QueryContext& context_;
  expression::Exprs arguments_;
  std::vector<DenseMeasure> measures_;  // The first is count(*), which tells the entries that have rows.
  std::vector<size_t> measure_of_;      // for each of the node's aggregates
  std::vector<std::unique_ptr<Worker>> workers_;
  Buffer<uint32_t> occupied_;
  Accumulators totals_;  // with a group for each of occupied_
};

}  // namespace

StreamPtr open_node(const planner::DenseAggregateNode& node, const planner::PhysicalPlan& plan, Execution& execution) {
  const auto start = std::chrono::steady_clock::now();
  const auto aggregate = std::make_shared<DenseAggregate>(node, execution.context());
  const uint64_t rows = aggregate->accumulate(*plan.inputs[0]->as<planner::ScanNode>());
  if (planner::Actuals* actuals = execution.actuals_of(*plan.inputs[0])) {
    actuals->rows += rows;
    actuals->milliseconds +=
        std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
  }
  return make_rows(
      aggregate->group_count(), [aggregate](size_t first, size_t count) { return aggregate->groups(first, count); },
      execution.context());
}

}  // namespace coppice::exec
