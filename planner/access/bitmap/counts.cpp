#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "common/runtime/parallel.h"
#include "common/vectors/vector_builder.h"
#include "expression/tree/build.h"
#include "index/bitmap/query/evaluation.h"
#include "planner/access/access_path.h"
#include "planner/access/bitmap/filter.h"

namespace coppice::planner {
namespace {

using index::Formula;
using Key = UsableIndexes::Key;

// Nanoseconds.
constexpr double time_to_count_row = 0.2 / 64;
constexpr double time_to_plan_group = 1000;

// The buckets of one key are its groups. The last is NULL.
size_t group_count(const Key& key) {
  return key.design().domains[key.level].size() + 1;
}

Formula formula_of_group(const Key& key, uint32_t group) {
  const index::Design& design = key.design();
  const Value value = design.domains[key.level].lowest(group);
  const ValueSet set = value.is_null() ? ValueSet::only_null(value.type()) : ValueSet::of(value.type(), {&value, 1});
  return design.layout->retrieve(design.match(key.level, set).possible, *key.statistics).formula;
}

/// Yields the group's value where there is one, and then the count. A group of no rows is left out.
class BitmapCounts final : public BatchSource {
 public:
  void produce(Sink& sink, QueryContext& context) const override {
    context.note_access(AccessPath::Bitmap);
    for (const index::IndexPtr& index : indexes) index->note_use();
    std::vector<Formula> groups;
    for (uint32_t group = 0; key && group < group_count(*key); ++group) groups.push_back(formula_of_group(*key, group));
    if (!key) groups.push_back(Formula::constant(true));
    std::vector<Worker> workers(worker_count(), {std::vector<int64_t>(groups.size())});
    parallel_for(table->segments.size(), [&](size_t worker, size_t segment) {
      context.check();
      if (all_cover(indexes, *table->segments[segment].data))
        count_segment(table->segments[segment], groups, workers[worker], context);
    });
    VectorBuilder values(key ? key->expr().type : TypeId::BigInt);
    VectorBuilder counts(TypeId::BigInt);
    for (uint32_t group = 0; group < groups.size(); ++group) {
      int64_t count = 0;
      for (const Worker& worker : workers) count += worker.counts[group];
      if (key && count == 0) continue;
      if (key) values.append_value(key->design().domains[key->level].lowest(group));
      counts.append(count);
    }
    Batch batch{{}, counts.size()};
    if (key) batch.columns.push_back(values.finish());
    batch.columns.push_back(counts.finish());
    if (batch.rows > 0) sink.consume(0, batch);
  }

  double estimated_rows() const override { return key ? static_cast<double>(group_count(*key)) : 1; }

  std::vector<std::string> describe() const override {
    std::vector<std::string> text{fmt::format("Bitmap count on {}, reading no column", table->name)};
    text.insert(text.end(), lines.begin(), lines.end());
    if (key) {
      text.push_back(fmt::format("group by {}: index {}, {}", expression::to_sql(key->expr()), key->index->name(),
                                 key->design().describe()));
    }
    if (!filter.is(true)) text.push_back(describe_evaluation(filter, !key, indexes, *table));
    return text;
  }

  storage::TablePtr table;
  Formula filter = Formula::constant(true);
  std::optional<Key> key;
  std::vector<index::IndexPtr> indexes;
  std::vector<std::string> lines;

 private:
  struct Worker {
    std::vector<int64_t> counts;
    std::vector<Bitset> scratch;
    Bitset rows;
  };

  void count_segment(const storage::TableSegment& segment, const std::vector<Formula>& groups, Worker& worker,
                     QueryContext& context) const {
    index::SegmentEvaluator evaluator(*segment.data, worker.scratch, context);
    const Formula picked = evaluator.reduce(filter);
    if (picked.is(false)) return;
    if (!segment.deleted && (!key || picked.is(true))) {
      for (size_t i = 0; i < groups.size(); ++i)
        worker.counts[i] += evaluator.count(key ? evaluator.reduce(groups[i]) : picked);
      return;
    }
    evaluator.evaluate(picked, worker.rows);
    if (segment.deleted) index::combine_into(worker.rows, index::Operation::AndNot, *segment.deleted);
    for (size_t i = 0; i < groups.size(); ++i)
      worker.counts[i] += key ? evaluator.count(evaluator.reduce(groups[i]), worker.rows) : worker.rows.count();
  }
};

bool counts_rows_alone(const AggregateNode& aggregate) {
  return aggregate.groups.size() <= 1 && aggregate.grouping_sets.empty() &&
         std::ranges::all_of(aggregate.aggregates, [](const AggregateOutput& output) {
           return counts_rows(output.call) && !output.call.filter;
         });
}

// Each row must be in the bucket of its very value.
bool lists_groups(const Key& key) {
  const index::Domain& domain = key.design().domains[key.level];
  const int64_t outliers = key.design().buckets().outlier_bucket();
  return domain.form() != index::Domain::Form::Bins && domain.size() <= index::max_listed_buckets &&
         key.statistics->rows_in(std::array{ClosedRange{outliers, outliers}}) == 0;
}

// One group in the middle stands for all, so that an offer which loses costs little to make.
double time_of_groups(const Key& key, double rows) {
  const Formula sample = formula_of_group(key, (group_count(key) - 1) / 2);
  const double paths = key.design().paths ? key.design().paths->size() : 0;
  const double counting = sample.terms.empty() ? 0 : time_to_count_row * rows;
  return group_count(key) * (time_to_plan_group + paths + index::evaluation_time(sample) + counting);
}

// Returns the time that the filter takes, or nothing where bitmaps do not settle every condition.
std::optional<double> add_conditions(const PathRequest& request, const UsableIndexes& usable, BitmapCounts& counts) {
  double time = time_to_count_row * request.costs.rows();
  for (const ExprPtr& condition : request.star.conditions) {
    std::vector<BitmapFilter> filters = usable.filters_for(condition, UsableIndexes::Coarser::Excluded);
    const auto exact = std::ranges::find_if(filters, &BitmapFilter::is_exact);
    if (exact == filters.end()) return std::nullopt;
    time += exact->time;
    counts.filter &= std::move(exact->possible);
    add_indexes(counts.indexes, exact->indexes);
    counts.lines.insert(counts.lines.end(), exact->lines.begin(), exact->lines.end());
  }
  if (counts.indexes.empty()) return std::nullopt;
  return time;
}

Exprs new_columns(const AggregateNode& aggregate, PlanningContext& planning) {
  Exprs columns;
  for (const Output& group : aggregate.groups)
    columns.push_back(expression::make_column(planning.new_key(), group.expr->type, group.name));
  columns.push_back(expression::make_column(planning.new_key(), TypeId::BigInt, "count"));
  return columns;
}

// Adds the counts of the segments that have no bitmaps, by a scan. `columns` become those of the result.
PlanPtr add_uncovered(PlanPtr counted, const BitmapCounts& counts, const PathRequest& request, Exprs& columns) {
  PlanningContext& planning = request.planning;
  Star rest = request.star;
  rest.rows.emplace();
  for (size_t i = 0; i < rest.fact->segments.size(); ++i) {
    const storage::Segment& segment = *rest.fact->segments[i].data;
    if (!all_cover(counts.indexes, segment)) rest.rows->push_back({i, 0, segment.rows()});
  }
  AggregateNode scanned{request.aggregate->groups, {{planning.new_key(), expression::make_aggregate("count", {})}}};
  for (Output& group : scanned.groups) group.key = planning.new_key();
  const Exprs both = new_columns(*request.aggregate, planning);
  PlanPtr united = make_plan(SetNode{SetNode::Kind::Union, true, both}, std::move(counted),
                             aggregate_over_star(std::move(rest), std::move(scanned), planning));
  AggregateNode sum{{}, {{planning.new_key(), merge_states(expression::make_aggregate("count", {}), {both.back()})}}};
  if (counts.key) {
    sum.groups.push_back({planning.new_key(), both.front(), both.front()->name});
    columns.front() = column_of(sum.groups.front());
  }
  columns.back() = column_of(sum.aggregates.front());
  return make_plan(std::move(sum), std::move(united));
}

PlanPtr plan_counts(const std::shared_ptr<BitmapCounts>& counts, bool covers_all, const PathRequest& request) {
  Exprs columns = new_columns(*request.aggregate, request.planning);
  PlanPtr plan = make_plan(SourceNode{counts, "", columns});
  plan->estimated_rows = counts->estimated_rows();
  if (!covers_all) plan = add_uncovered(std::move(plan), *counts, request, columns);
  plan->estimated_rows = counts->estimated_rows();
  ProjectNode project;
  for (const Output& group : request.aggregate->groups)
    project.columns.push_back({group.key, columns.front(), group.name});
  for (const AggregateOutput& output : request.aggregate->aggregates)
    project.columns.push_back({output.key, columns.back(), "count(*)"});
  plan = make_plan(std::move(project), std::move(plan));
  plan->estimated_rows = counts->estimated_rows();
  return plan;
}

}  // namespace

std::optional<AggregateOffer> offer_bitmap_counts(const PathRequest& request) {
  const AggregateNode& aggregate = *request.aggregate;
  if (request.star.rows || !counts_rows_alone(aggregate)) return std::nullopt;
  const UsableIndexes usable(request.star, request.planning, nullptr);
  if (usable.keys().empty()) return std::nullopt;
  const auto counts = std::make_shared<BitmapCounts>();
  counts->table = request.star.fact;
  double time = 0;
  if (!aggregate.groups.empty()) {
    for (const Key& key : usable.keys()) {
      if (!expression::same_expr(key.expr(), *aggregate.groups[0].expr) || !lists_groups(key)) continue;
      if (const double own = time_of_groups(key, request.costs.rows()); !counts->key || own < time) {
        counts->key = key;
        time = own;
      }
    }
    if (!counts->key) return std::nullopt;
    counts->indexes = {counts->key->index};
  }
  const std::optional<double> filter_time = add_conditions(request, usable, *counts);
  const double covered = filter_time ? covered_share(counts->indexes, *counts->table) : 0;
  if (covered == 0) return std::nullopt;
  time += *filter_time + (covered == 1 ? 0 : (1 - covered) * request.costs.scan());
  return AggregateOffer{time, plan_counts(counts, covered == 1, request)};
}

}  // namespace coppice::planner
