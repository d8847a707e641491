// Where each group depends on one dimension or one small column, a row's group is a place in an array that its codes
// give. Nothing is hashed, and text is touched only for the groups that exist.
#include <algorithm>
#include <numeric>
#include <optional>

#include "common/runtime/parallel.h"
#include "exec/rows/delivery.h"
#include "exec/rows/projection.h"
#include "exec/scan/row_projection.h"
#include "exec/scan/star_operators.h"
#include "exec/scan/star_scan.h"
#include "expression/aggregates/accumulator.h"
#include "expression/tree/build.h"
#include "planner/cost/scan_cost.h"
#include "planner/rules/rewriting.h"
#include "star/axis.h"

namespace coppice::exec {
namespace {

using expression::ColumnKey;
using expression::ExprPtr;
using expression::Exprs;

constexpr size_t cells_always_allowed = 1 << 14;
constexpr size_t most_cells = 1 << 24;

class DenseAggregate {
 public:
  DenseAggregate(const planner::AggregateNode& node, const planner::StarNode& input, QueryContext& context)
      : node_(node), input_(input), context_(context), workers_(worker_count()) {}

  bool prepare() { return prepare_measures() && prepare_axes(); }

  /// Returns how many rows passed.
  uint64_t accumulate() {
    if (cells_ == 0) {
      context_.note_access(input_.star.selector ? AccessPath::Bitmap : AccessPath::Scan);
    } else {
      StarScan(input_.star, context_).in_parallel([&](size_t number, star::BlockReader& reader, Selection& selection) {
        add_block(worker(number), reader, selection);
        return true;
      });
    }
    return merge_workers();
  }

  void yield(Sink& sink) const {
    deliver_rows(occupied_.size(), [&](size_t first, size_t count) { return rows_of(first, count); }, sink, context_);
  }

 private:
  struct PlacedAxis {
    ColumnKey source = 0;
    std::vector<size_t> groups;  ///< positions in the node's
    std::unique_ptr<const star::Axis> axis;
  };

  using Accumulators = std::vector<std::unique_ptr<expression::Accumulator>>;
  struct Worker {
    RowProjection arguments;
    Accumulators accumulators;
    std::vector<star::Axis::Scratch> scratch;
  };
  struct Measure {
    expression::AggregateCall call;
    std::vector<size_t> inputs;
  };

  Accumulators make_accumulators(size_t groups) const {
    Accumulators accumulators;
    for (const Measure& measure : measures_)
      accumulators.emplace_back(make_accumulator(measure.call, context_))->grow(groups);
    return accumulators;
  }

  uint64_t merge_workers() {
    std::erase(workers_, nullptr);
    Buffer<int64_t> rows(cells_, 0);
    for (const auto& state : workers_) {
      const Vector counts = state->accumulators[0]->finish(0, cells_);
      for (size_t cell = 0; cell < cells_; ++cell) rows[cell] += counts.data<int64_t>()[cell];
    }
    occupied_ = rows_where(cells_, [&](size_t cell) { return rows[cell] > 0 || node_.groups.empty(); });
    totals_ = make_accumulators(occupied_.size());
    const Buffer<uint32_t> groups = consecutive_rows(0, occupied_.size());
    for (auto& state : workers_) {
      for (size_t i = 0; i < totals_.size(); ++i) totals_[i]->merge(groups, *state->accumulators[i], occupied_);
      state = nullptr;
    }
    return std::accumulate(rows.begin(), rows.end(), uint64_t{0});
  }

  ExprPtr over_star(const ExprPtr& expr) const { return planner::substitute(expr, input_.columns); }

  bool prepare_measures() {
    measures_.push_back({expression::make_aggregate("count", {})});
    for (const planner::AggregateOutput& output : node_.aggregates) {
      if (!has_small_state(output.call) || depends_on_input_order(output.call)) return false;
      const auto known = std::ranges::find_if(
          measures_, [&](const Measure& measure) { return same_aggregate(measure.call, output.call); });
      measure_of_.push_back(known - measures_.begin());
      if (known != measures_.end()) continue;
      Measure& measure = measures_.emplace_back(Measure{output.call});
      for (const ExprPtr& input : accumulator_inputs(output.call)) {
        const ExprPtr argument = over_star(input);
        if (is_volatile(*argument)) return false;
        const auto same =
            std::ranges::find_if(arguments_, [&](const ExprPtr& other) { return same_expr(*other, *argument); });
        measure.inputs.push_back(same - arguments_.begin());
        if (same == arguments_.end()) arguments_.push_back(argument);
      }
    }
    return true;
  }

  bool prepare_axes() {
    Exprs groups;
    for (const planner::Output& group : node_.groups) {
      groups.push_back(over_star(group.expr));
      const std::optional<ColumnKey> source = source_of(input_.star, groups.back());
      if (!source || is_volatile(*groups.back())) return false;
      auto placed = std::ranges::find(axes_, *source, &PlacedAxis::source);
      if (placed == axes_.end()) placed = axes_.insert(placed, {*source, {}, nullptr});
      placed->groups.push_back(groups.size() - 1);
    }
    if (axes_.empty()) return true;

    // Each cell is cleared, merged and looked at whether or not a row falls in it.
    const planner::StarCosts costs(input_.star, {}, context_);
    const size_t bytes_for_each_cell = worker_count() * (8 + 24 * measures_.size());
    const size_t allowed =
        std::clamp(std::min(static_cast<size_t>(costs.rows()) / 2, memory_limit() / 8 / bytes_for_each_cell),
                   size_t{256}, most_cells);
    for (PlacedAxis& placed : axes_) {
      Exprs own;
      for (const size_t group : placed.groups) own.push_back(groups[group]);
      placed.axis = star::make_axis(input_.star, placed.source, own, allowed, context_);
      if (!placed.axis) return false;
      cells_ *= placed.axis->groups().rows;
      if (cells_ > allowed) return false;
    }
    return cells_ <= cells_always_allowed || static_cast<double>(cells_) <= 4 * costs.matching_rows();
  }

  Worker& worker(size_t number) {
    std::unique_ptr<Worker>& state = workers_[number];
    if (state) return *state;
    state = std::make_unique<Worker>(
        Worker{RowProjection(arguments_), make_accumulators(cells_), std::vector<star::Axis::Scratch>(axes_.size())});
    return *state;
  }

  void add_block(Worker& state, star::BlockReader& reader, Selection& selection) const {
    static const std::vector<uint32_t> zeros(storage::block_rows);
    if (cells_ == 1 && measures_.size() == 1)
      return state.accumulators[0]->add(Rows(zeros).first(selection.count()), {});
    const Rows rows = selection.list();
    uint32_t cells[batch_rows];
    for (size_t first = 0; first < rows.size(); first += batch_rows) {
      const Rows some = rows.subspan(first, std::min(batch_rows, rows.size() - first));
      if (cells_ > 1) std::fill_n(cells, some.size(), 0);
      for (size_t i = 0; i < axes_.size(); ++i) {
        if (axes_[i].axis->groups().rows > 1) axes_[i].axis->extend(reader, some, cells, state.scratch[i]);
      }
      const Batch values = state.arguments.apply(reader, some, rows.size());
      for (size_t i = 0; i < measures_.size(); ++i) {
        state.accumulators[i]->add({cells_ > 1 ? cells : zeros.data(), some.size()},
                                   pick_columns(values, measures_[i].inputs).columns);
      }
    }
  }

  Batch rows_of(size_t first, size_t count) const {
    const Rows cells = Rows(occupied_).subspan(first, count);
    Batch batch{std::vector<Vector>(node_.groups.size()), cells.size()};
    std::vector<uint32_t> rest(cells.begin(), cells.end());
    std::vector<uint32_t> positions(cells.size());
    for (auto placed = axes_.rbegin(); placed != axes_.rend(); ++placed) {
      const Batch& groups = placed->axis->groups();
      const uint32_t size = groups.rows;
      for (size_t i = 0; i < rest.size(); ++i) {
        positions[i] = rest[i] % size;
        rest[i] /= size;
      }
      for (size_t i = 0; i < groups.columns.size(); ++i)
        batch.columns[placed->groups[i]] = groups.columns[i].gather(positions);
    }
    for (const size_t measure : measure_of_) batch.columns.push_back(totals_[measure]->finish(first, count));
    return batch;
  }

  const planner::AggregateNode& node_;
  const planner::StarNode& input_;
  QueryContext& context_;
  Exprs arguments_;
  std::vector<Measure> measures_;
  std::vector<size_t> measure_of_;  ///< for each aggregate
  std::vector<PlacedAxis> axes_;
  size_t cells_ = 1;
  std::vector<std::unique_ptr<Worker>> workers_;
  Buffer<uint32_t> occupied_;
  Accumulators totals_;
};

}  // namespace

bool try_dense_aggregate(const planner::Plan& plan, Sink& sink, Execution& execution) {
  const auto& node = *plan.as<planner::AggregateNode>();
  const auto* input = plan.inputs[0]->as<planner::StarNode>();
  if (!input || !node.grouping_sets.empty()) return false;
  const auto start = std::chrono::steady_clock::now();
  DenseAggregate aggregate(node, *input, execution.context());
  if (!aggregate.prepare()) return false;
  const uint64_t rows = aggregate.accumulate();
  if (planner::Profile* profile = execution.profile()) {
    planner::Actuals& actuals = (*profile)[plan.inputs[0].get()];
    actuals.rows += rows;
    actuals.milliseconds += std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
  }
  aggregate.yield(sink);
  return true;
}

}  // namespace coppice::exec
