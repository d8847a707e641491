// Where each group depends on one dimension or one small column, a row's group is a place in an array that its codes
// give. Nothing is hashed, and text is touched only for the groups that exist.
#include <algorithm>
#include <optional>

#include "common/runtime/parallel.h"
#include "exec/aggregate/dense_measure.h"
#include "exec/rows/delivery.h"
#include "exec/scan/row_projection.h"
#include "exec/scan/star_operators.h"
#include "exec/scan/star_scan.h"
#include "expression/tree/build.h"
#include "planner/cost/scan_cost.h"
#include "planner/rules/rewriting.h"
#include "exec/aggregate/axis.h"

namespace coppice::exec {
namespace {

using expression::ColumnKey;
using expression::ExprPtr;
using expression::Exprs;

constexpr size_t cells_always_allowed = 1 << 14;
constexpr size_t most_cells = 1 << 24;
constexpr size_t no_measure = SIZE_MAX;

/// As make_axis takes it. Nothing where the group reads several sources.
std::optional<ColumnKey> source_of(const planner::Star& star, const ExprPtr& group) {
  ColumnKey source = 0;
  for (ColumnKey key : column_keys_of({group})) {
    if (const auto* dimension = star.dimension_of(key)) {
      key = storage::star_key(dimension->join, dimension->join.dimension_column);
    }
    if (source != 0 && source != key) return {};
    source = key;
  }
  return source;
}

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
      StarScan(input_.star, context_).in_parallel([&](size_t number, BlockReader& reader, Selection& selection) {
        add_block(worker(number), reader, selection);
        return true;
      });
    }
    const auto first = std::ranges::find_if(workers_, [](const auto& state) { return state != nullptr; });
    total_ = first != workers_.end() ? first->get() : &worker(0);
    for (std::unique_ptr<Worker>& other : workers_) {
      if (!other || other.get() == total_) continue;
      for (size_t cell = 0; cell < cells_; ++cell) total_->row_counts[cell] += other->row_counts[cell];
      for (size_t i = 0; i < measures_.size(); ++i) total_->measures[i].merge(other->measures[i]);
      other = nullptr;
    }
    uint64_t rows = 0;
    for (const uint64_t count : total_->row_counts) rows += count;
    return rows;
  }

  void yield(Sink& sink) const {
    TrackedVector<uint32_t> cells;
    for (uint32_t cell = 0; cell < cells_; ++cell) {
      if (total_->row_counts[cell] > 0 || node_.groups.empty()) cells.push_back(cell);
    }
    const auto make = [&](size_t first, size_t count) { return rows_of(Rows(cells).subspan(first, count)); };
    deliver_rows(cells.size(), make, sink, context_);
  }

 private:
  struct PlacedAxis {
    ColumnKey source = 0;
    std::vector<size_t> groups;  ///< positions in the node's
    std::unique_ptr<const Axis> axis;
  };

  struct Worker {
    RowProjection arguments;
    std::vector<DenseMeasure> measures;
    TrackedVector<uint64_t> row_counts;
    std::vector<Axis::Scratch> scratch;
  };

  ExprPtr over_star(const ExprPtr& expr) const { return planner::substitute(expr, input_.columns); }

  bool prepare_measures() {
    for (const planner::AggregateOutput& output : node_.aggregates) {
      const expression::AggregateCall& call = output.call;
      if (!DenseMeasure::supports(call)) return false;
      if (call.arguments.empty() && !call.filter) {
        measure_of_.push_back(no_measure);
        continue;
      }
      ExprPtr argument = call.arguments.empty() ? expression::make_constant(Value::boolean(true)) : call.arguments[0];
      if (call.filter) argument = expression::make_case({call.filter, argument}, nullptr);
      argument = over_star(argument);
      if (is_volatile(*argument)) return false;
      const auto same =
          std::ranges::find_if(arguments_, [&](const ExprPtr& known) { return same_expr(*known, *argument); });
      measure_of_.push_back(same - arguments_.begin());
      if (same == arguments_.end()) {
        measures_.emplace_back(argument->type);
        arguments_.push_back(std::move(argument));
      }
      measures_[measure_of_.back()].serve(call.kind);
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
      placed.axis = make_axis(input_.star, placed.source, own, allowed, context_);
      if (!placed.axis) return false;
      cells_ *= placed.axis->groups().rows;
      if (cells_ > allowed) return false;
    }
    return cells_ <= cells_always_allowed || static_cast<double>(cells_) <= 4 * costs.matching_rows();
  }

  Worker& worker(size_t number) {
    std::unique_ptr<Worker>& state = workers_[number];
    if (state) return *state;
    state = std::make_unique<Worker>(Worker{RowProjection(arguments_), measures_, TrackedVector<uint64_t>(cells_),
                                            std::vector<Axis::Scratch>(axes_.size())});
    for (DenseMeasure& measure : state->measures) measure.start(cells_);
    return *state;
  }

  void add_block(Worker& state, BlockReader& reader, Selection& selection) const {
    if (cells_ == 1) state.row_counts[0] += selection.count();
    if (cells_ == 1 && measures_.empty()) return;
    const Rows rows = selection.list();
    uint32_t cells[batch_rows];
    for (size_t first = 0; first < rows.size(); first += batch_rows) {
      const Rows some = rows.subspan(first, std::min(batch_rows, rows.size() - first));
      if (cells_ > 1) {
        std::fill_n(cells, some.size(), 0);
        for (size_t i = 0; i < axes_.size(); ++i) {
          if (axes_[i].axis->groups().rows > 1) axes_[i].axis->extend(reader, some, cells, state.scratch[i]);
        }
        uint64_t* row_counts = state.row_counts.data();
        for (const uint32_t cell : Rows(cells, some.size())) ++row_counts[cell];
      }
      const Batch values = state.arguments.apply(reader, some, rows.size());
      for (size_t i = 0; i < measures_.size(); ++i)
        state.measures[i].add(values.columns[i], cells_ > 1 ? cells : nullptr);
    }
  }

  Batch rows_of(Rows cells) const {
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
    const DenseMeasure rows_alone{TypeId::Boolean};
    for (size_t i = 0; i < measure_of_.size(); ++i) {
      const DenseMeasure& measure = measure_of_[i] == no_measure ? rows_alone : total_->measures[measure_of_[i]];
      batch.columns.push_back(measure.result(node_.aggregates[i].call, cells, total_->row_counts.data()));
    }
    return batch;
  }

  const planner::AggregateNode& node_;
  const planner::StarNode& input_;
  QueryContext& context_;
  Exprs arguments_;
  std::vector<DenseMeasure> measures_;  ///< for each argument, not started
  std::vector<size_t> measure_of_;      ///< for each aggregate
  std::vector<PlacedAxis> axes_;
  size_t cells_ = 1;
  std::vector<std::unique_ptr<Worker>> workers_;
  Worker* total_ = nullptr;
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
