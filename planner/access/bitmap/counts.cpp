#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "common/vectors/vector_builder.h"
#include "expression/tree/build.h"
#include "planner/access/access_path.h"
#include "planner/access/bitmap/filter.h"
#include "planner/access/star_plans.h"

namespace coppice::planner {
namespace {

using index::Formula;
using Key = UsableIndexes::Key;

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

/// The parts of an offer that have been planned so far.
struct BitmapCounts {
  Formula filter = Formula::constant(true);
  std::optional<Key> key;
  std::vector<index::IndexPtr> indexes;
  std::vector<std::string> lines;
};

bool counts_rows_alone(const AggregateNode& aggregate) {
  return aggregate.groups.size() <= 1 && aggregate.grouping_sets.empty() &&
         std::ranges::all_of(aggregate.aggregates, [](const AggregateOutput& output) {
           return counts_rows(output.call) && !output.call.filter;
         });
}

// Returns whether the key's buckets can serve as groups, which needs each row to be in the bucket of its exact value.
bool lists_groups(const Key& key) {
  const index::Domain& domain = key.design().domains[key.level];
  const int64_t outliers = key.design().buckets().outlier_bucket();
  return domain.form() != index::Domain::Form::Bins && domain.size() <= index::max_listed_buckets &&
         key.statistics->rows_in(std::array{ClosedRange{outliers, outliers}}) == 0;
}

// Extrapolates from the middle group, so that an offer is cheap to make even if it is not taken.
double time_of_groups(const Key& key, double rows) {
  const Formula sample = formula_of_group(key, (group_count(key) - 1) / 2);
  const double paths = key.design().paths ? key.design().paths->size() : 0;
  const double counting = sample.terms.empty() ? 0 : cost::counted_bit * rows;
  return group_count(key) * (cost::planned_group + paths + index::evaluation_time(sample) + counting);
}

// Returns the time that the filter takes, or nullopt if bitmaps cannot answer every condition exactly.
std::optional<double> add_conditions(const PathRequest& request, const UsableIndexes& usable, BitmapCounts& counts) {
  double time = cost::counted_bit * request.costs.rows();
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

/// Scans the segments that have no bitmaps and adds their counts. Updates `columns` to those of the result.
PhysicalPlanPtr add_uncovered(PhysicalPlanPtr counted, const BitmapCounts& counts, const PathRequest& request,
                              Exprs& columns) {
  PlanningContext& planning = request.planning;
  const expression::AggregateCall count = expression::make_aggregate("count", {});
  ScanNode rest{{request.star}};
  rest.star.rows.emplace();
  for (size_t i = 0; i < rest.star.fact->segments.size(); ++i) {
    const storage::Segment& segment = *rest.star.fact->segments[i].data;
    if (!all_cover(counts.indexes, segment)) rest.star.rows->push_back({i, 0, segment.rows()});
  }
  AggregateNode scanned{request.aggregate->groups, {{planning.new_key(), count}}};
  for (Output& group : scanned.groups) group.key = planning.new_key();
  const Exprs both = new_columns(*request.aggregate, planning);
  PhysicalPlanPtr united = make_physical(SetNode{SetNode::Kind::Union, true, both}, std::move(counted),
                                         aggregate_over_star(std::move(rest), std::move(scanned), planning));
  HashAggregateNode sum{{{}, {{planning.new_key(), merge_states(count, {both.back()})}}}};
  if (counts.key) {
    sum.groups.push_back({planning.new_key(), both.front(), both.front()->name});
    columns.front() = column_of(sum.groups.front());
  }
  columns.back() = column_of(sum.aggregates.front());
  return make_physical(std::move(sum), std::move(united));
}

std::vector<std::string> describe_counts(const BitmapCounts& counts, const storage::Table& table) {
  std::vector<std::string> lines = counts.lines;
  if (const std::optional<Key>& key = counts.key) {
    lines.push_back(
        fmt::format("group by {}: index {}, {}", to_sql(key->expr()), key->index->name(), key->design().describe()));
  }
  if (!counts.filter.is(true)) lines.push_back(describe_evaluation(counts.filter, !counts.key, counts.indexes, table));
  return lines;
}

PhysicalPlanPtr plan_counts(const BitmapCounts& counts, bool covers_all, const PathRequest& request) {
  Exprs columns = new_columns(*request.aggregate, request.planning);
  BitmapCountNode node{
      .table = request.star.fact, .indexes = counts.indexes, .filter = counts.filter, .columns = columns};
  if (const std::optional<Key>& key = counts.key) {
    VectorBuilder values(key->expr().type);
    for (uint32_t group = 0; group < group_count(*key); ++group) {
      node.groups.push_back(formula_of_group(*key, group));
      values.append_value(key->design().domains[key->level].lowest(group));
    }
    node.group_values = values.finish();
  }
  PhysicalPlanPtr plan = make_physical(std::move(node));
  plan->estimated_rows = counts.key ? static_cast<double>(group_count(*counts.key)) : 1;
  if (request.planning.explaining) plan->notes = describe_counts(counts, *request.star.fact);
  if (!covers_all) plan = add_uncovered(std::move(plan), counts, request, columns);
  ProjectNode project;
  for (const Output& group : request.aggregate->groups)
    project.columns.push_back({group.key, columns.front(), group.name});
  for (const AggregateOutput& output : request.aggregate->aggregates)
    project.columns.push_back({output.key, columns.back(), "count(*)"});
  return make_physical(std::move(project), std::move(plan));
}

}  // namespace

std::optional<AggregateOffer> offer_bitmap_counts(const PathRequest& request) {
  const AggregateNode& aggregate = *request.aggregate;
  if (request.star.rows || !counts_rows_alone(aggregate)) return std::nullopt;
  const UsableIndexes usable(request.star, request.planning, nullptr);
  if (usable.keys().empty()) return std::nullopt;
  const auto counts = std::make_shared<BitmapCounts>();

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
  const double covered = filter_time ? covered_fraction(counts->indexes, *request.star.fact) : 0;
  if (covered == 0) return std::nullopt;
  time += *filter_time + (covered == 1 ? 0 : (1 - covered) * request.costs.scan());
  return AggregateOffer{time, [=] { return plan_counts(*counts, covered == 1, request); }};
}

}  // namespace coppice::planner
