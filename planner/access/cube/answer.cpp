#include "planner/access/cube/answer.h"

#include <algorithm>

#include "expression/functions/calls.h"
#include "expression/tree/build.h"
#include "index/cube/build/dictionary.h"
#include "planner/access/cube/measures.h"

namespace coppice::planner {
namespace {

using expression::ExprKind;
using expression::make_in_set;

/// Returns a set that must contain the value of `column` if `condition` is true, or nullopt if it implies none.
std::optional<ValueSet> implied_set(const expression::Expr& condition, ColumnKey column) {
  if (condition.kind == ExprKind::InSet) {
    const expression::Expr& tested = *condition.children[0];
    return tested.kind == ExprKind::Column && tested.column == column ? std::optional(*condition.set) : std::nullopt;
  }
  if (condition.kind != ExprKind::And && condition.kind != ExprKind::Or) return std::nullopt;
  std::optional<ValueSet> result;
  for (const ExprPtr& term : condition.children) {
    std::optional<ValueSet> set = implied_set(*term, column);
    if (!set && condition.kind == ExprKind::Or) return std::nullopt;
    if (set && result) set = condition.kind == ExprKind::Or ? result->united(*set) : result->intersected(*set);
    if (set) result = std::move(set);
  }
  return result;
}

ScanNode with_conditions(const Star& star, Exprs conditions) {
  return {{{star.fact, star.dimensions, std::move(conditions)}}};
}

std::string counted(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

/// Formats the user's levels among `levels`, such as `(region, nation)`.
std::string describe_levels(const cube::Design& design, cube::LevelSet levels) {
  std::string text;
  for (const cube::LevelSet grain : design.grains_of(levels & ~design.join_levels())) {
    for (const size_t level : cube::levels_in(grain))
      text += (text.empty() ? "" : ", ") + to_sql(*design.levels[level]);
  }
  return text.empty() ? "the grand total" : "(" + text + ")";
}

/// Sets the scan's selector if bitmaps beat the scan, and returns the lower of the two costs.
double scan_or_bitmaps(ScanNode& scan, const Exprs& outputs, PlanningContext& planning) {
  const Star& star = scan.star;
  const StarCosts costs(star, outputs, planning.context);
  if (planning.settings.bitmaps == Preference::Off) return costs.scan();
  std::vector<std::string> notes;
  std::optional<BitmapOffer> offer = offer_bitmap_selection({star, costs, nullptr, planning, notes});
  if (!offer || (offer->cost >= costs.scan() && planning.settings.bitmaps != Preference::Prefer)) return costs.scan();
  scan.selector = std::move(offer->selector);
  return offer->cost;
}

}  // namespace

CubeAnswer::CubeAnswer(const PathRequest& request, const storage::StructurePtr& cube)
    : request_(request),
      cube_(cube),
      forest_(cube::Forest::of(*cube)),
      columns_(*forest_->design, request.star, request.planning) {}

bool CubeAnswer::prepare() {
  if (!is_ready() || !matches() || !account_for_changes() || !choose_nodes()) return false;
  add_costs();
  return true;
}

bool CubeAnswer::refuse_missing_level() {
  return refuse([&] { return "has no level " + expression::to_sql(*columns_.missing_level()); });
}

bool CubeAnswer::is_ready() {
  const std::string& suspension_reason = forest_->design->suspension_reason;
  if (!suspension_reason.empty()) return refuse([&] { return "is suspended: " + suspension_reason; });
  if (forest_->runs.empty()) return refuse([] { return "is waiting to be built again"; });
  if (!request_.planning.snapshot->is_current(*cube_)) {
    return refuse([] { return "is set aside until it has taken in a change to a joined table"; });
  }
  return true;
}

bool CubeAnswer::match_joins() {
  for (const Dimension& dimension : request_.star.dimensions) {
    if (std::ranges::find(cube_->lookups, dimension.lookup) != cube_->lookups.end()) continue;
    return refuse([&] {
      return "has no join to " + dimension.table->name + " on " +
             join_text(dimension, [](const ExprPtr& side) { return to_sql(*side); });
    });
  }
  return true;
}

bool CubeAnswer::match_aggregate() {
  const AggregateNode& asked = *request_.aggregate;
  for (const Output& group : asked.groups) {
    const ExprPtr value = columns_.over_levels(group.expr);
    if (!value) return refuse_missing_level();
    columns_.add_fields(value, fields_);
    aggregate_.groups.push_back({group.key, value, group.name.empty() ? group.expr->name : group.name});
  }
  MeasureRewriter rewriter(columns_, *request_.star.fact, request_.planning.explaining);
  for (const AggregateOutput& output : asked.aggregates) {
    std::optional<expression::AggregateCall> call = rewriter.rewrite(output.call);
    if (!call) return refuse([&] { return rewriter.refusal(); });
    aggregate_.aggregates.push_back({output.key, std::move(*call)});
  }
  uses_ = std::move(rewriter.uses());
  for (const AggregateOutput& partial : aggregate_.aggregates) {
    for (const ExprPtr& argument : partial.call.arguments) columns_.add_fields(argument, fields_);
  }
  aggregate_.grouping_sets = asked.grouping_sets;
  aggregate_.set_index = asked.set_index;

  return true;
}

bool CubeAnswer::match_conditions() {
  covered_ = request_.star.conditions;
  for (size_t i = 0; i < covered_.size(); ++i) {
    const ExprPtr condition = columns_.over_levels(covered_[i]);
    if (!condition && !cut_off_ragged_edges(i)) return false;
    add_condition(condition ? condition : columns_.over_levels(covered_[i]));
  }
  return true;
}

/// Narrows a condition on time to whole periods, and leaves the rest to be read from the table.
bool CubeAnswer::cut_off_ragged_edges(size_t condition) {
  ExprPtr in_set = expression::set_on_input(*covered_[condition]);
  if (!in_set) in_set = covered_[condition];
  const std::vector<CalendarLevel>& periods = columns_.calendar();
  const auto shortest = std::find_if(periods.rbegin(), periods.rend(), [&](const CalendarLevel& period) {
    return in_set->kind == ExprKind::InSet && same_expr(*period.input(), *in_set->children[0]);
  });
  if (shortest == periods.rend()) return refuse_missing_level();
  ValueSet whole = shortest->whole_periods(*in_set->set);
  if (whole.ranges().empty()) {
    const ExprPtr& level = forest_->design->levels[shortest->level()];
    return refuse([&] { return "has no whole period of " + expression::to_sql(*level) + " in the range"; });
  }
  covered_[condition] = make_in_set(shortest->input(), in_set->set->intersected(whole.complement()));
  reads_.push_back({with_conditions(request_.star, covered_), RowSign::Added, "the edges of a range of time"});
  covered_[condition] = make_in_set(shortest->input(), std::move(whole));
  return true;
}

void CubeAnswer::add_condition(const ExprPtr& over_levels) {
  const cube::LevelSet levels = columns_.levels_of(over_levels);
  // A dictionary includes values that the other conditions rule out, so a level filter must not be able to fail.
  const bool settles = std::has_single_bit(levels) && star::can_evaluate_speculatively(*over_levels);
  for (const size_t level : cube::levels_in(levels)) {
    const ExprPtr column = columns_.level(level);
    if (settles) return filters_.push_back({level, over_levels, column->column});
    if (auto set = implied_set(*over_levels, column->column)) {
      filters_.push_back({level, make_in_set(column, std::move(*set)), column->column});
    }
  }
  residual_.push_back(over_levels);
  fields_.levels |= levels;
}

bool CubeAnswer::account_for_changes() {
  const storage::Table& fact = *request_.star.fact;
  if (cube_->coverage.version == fact.version) return true;
  storage::Changes changes = storage::changes_since(fact, cube_->coverage);
  if (!changes.removed.empty()) {
    // A deleted row must not make a query fail, so drop the conditions that can. They are still among the residual
    // ones.
    Star removed = with_conditions(request_.star, covered_).star;
    std::erase_if(removed.conditions,
                  [](const ExprPtr& condition) { return !star::can_evaluate_speculatively(*condition); });
    removed.rows = std::move(changes.removed);
    CellFields rigid{0, fields_.states};
    std::erase_if(rigid.states, [&](size_t state) { return forest_->design->states[state].traits().subtracts; });
    has_removed_rows_ = true;
    if (!rigid.states.empty()) {
      const bool too_many = star::count_rows(*removed.rows) > std::max<uint64_t>(10'000, fact.row_count() / 500);
      if (too_many && request_.planning.settings.cubes != Preference::Prefer) {
        return refuse([] { return "is waiting to recompute the cells of many deleted rows"; });
      }
      const RemovedRows rows(removed, request_.planning.context);
      has_removed_rows_ = !rows.empty();
      if (has_removed_rows_) {
        const auto cells = cube::ForestSearch::make(forest_, filters_, needed_levels(), request_.planning.context);
        if (cells && rows.may_decide(*forest_->design, rigid.states, *cells) && !recompute_around(rows)) return false;
      }
    }
    if (has_removed_rows_)
      reads_.push_back({{{std::move(removed)}}, RowSign::Removed, "rows deleted since the last refresh"});
  }
  if (!changes.added.empty()) {
    reads_.push_back({with_conditions(request_.star, covered_), RowSign::Added, "rows added since the last refresh"});
    reads_.back().scan.star.rows = std::move(changes.added);
  }
  return true;
}

/// Picks the level in which the removed rows have the smallest fraction of the values. All rows with those values are
/// read from the table, and the forest answers for the rest, which no delete has affected.
bool CubeAnswer::recompute_around(const RemovedRows& removed) {
  const cube::Design& design = *forest_->design;
  const cube::Run& oldest = forest_->runs.front();
  double least_share = 2;
  size_t best = 0;
  Vector touched;
  for (size_t level = design.join_count; level < design.levels.size(); ++level) {
    const ExprPtr& expr = design.levels[level];
    if (can_fail(*expr) || !request_.star.has_columns_of(expr)) continue;
    if (!oldest.smallest_node_with(needed_levels() | cube::only_level(level))) continue;
    Vector values = cube::dictionary_of(removed.evaluate(expr));
    const auto known = static_cast<double>(oldest.dictionary(level, request_.planning.context).size());
    const double share = std::min(static_cast<double>(values.size()) / std::max(known, 1.0), 1.0);
    if (share >= least_share) continue;
    least_share = share;
    best = level;
    touched = std::move(values);
  }
  if (touched.size() == 0) return refuse([] { return "is waiting to recompute the cells of deleted rows"; });

  std::vector<Value> values;
  for (size_t row = 0; row < touched.size(); ++row) {
    if (!touched.is_null(row)) values.push_back(touched.value(row));
  }
  const ValueSet set = ValueSet::of(touched.type(), values).with_null(values.size() < touched.size());
  covered_.insert(covered_.begin(), make_in_set(design.levels[best], set));
  reads_.push_back({with_conditions(request_.star, covered_), RowSign::Added, "cells that lost a row"});
  covered_.front() = make_in_set(design.levels[best], set.complement());
  add_condition(make_in_set(columns_.level(best), set.complement()));
  has_removed_rows_ = false;
  return true;
}

cube::LevelSet CubeAnswer::needed_levels() const {
  cube::LevelSet levels = fields_.levels;
  for (const cube::LevelFilter& filter : filters_) levels |= cube::only_level(filter.level);
  return levels;
}

bool CubeAnswer::choose_nodes() {
  if (needs_netting() || !reads_.empty()) columns_.add_fields(columns_.state(0), fields_);
  if (needs_netting()) {
    for (const size_t position : std::vector(fields_.states)) {
      columns_.add_fields(columns_.state(forest_->design->states[position].count), fields_);
    }
  }
  search_ = cube::ForestSearch::make(forest_, filters_, needed_levels(), request_.planning.context);
  return search_ || refuse([&] {
           return "does not store a node with " + describe_levels(*forest_->design, needed_levels()) +
                  ", as it would be too large";
         });
}

void CubeAnswer::add_costs() {
  const double cells = search_->estimated_cells();
  cost_ = cost::cube_search(cells, std::popcount(fields_.levels) + fields_.states.size(), search_->searches().size(),
                            search_->estimated_descents());
  if (!cells_are_groups()) {
    const size_t width = aggregate_.groups.size() + aggregate_.aggregates.size() + residual_.size();
    cost_ += cost::hash_aggregation(cells, needs_netting() ? 2 * width : width);
  }
  for (TableRead& read : reads_) {
    if (const auto& rows = read.scan.star.rows) {
      cost_ += cost::waiting_rows(static_cast<double>(star::count_rows(*rows)));
      continue;
    }
    Exprs outputs;
    for (const size_t level : cube::levels_in(fields_.levels)) outputs.push_back(forest_->design->levels[level]);
    for (const size_t state : fields_.states) {
      if (state != 0) outputs.push_back(forest_->design->states[state].argument());
    }
    cost_ += scan_or_bitmaps(read.scan, outputs, request_.planning);
  }
}

/// Returns whether each group is exactly one cell, so that no aggregation is needed.
bool CubeAnswer::cells_are_groups() const {
  if (!reads_.empty() || aggregate_.groups.empty() || !aggregate_.grouping_sets.empty()) return false;
  cube::LevelSet grouped = 0;
  for (const Output& group : aggregate_.groups) {
    if (group.expr->kind == ExprKind::Column) grouped |= columns_.levels_of(group.expr);
  }
  return search_->is_distinct_on(grouped) &&
         std::ranges::all_of(aggregate_.aggregates, [](const AggregateOutput& partial) {
           // A result that is a double must be rounded or normalised first.
           const expression::AggregateCall& call = partial.call;
           return call.mode == expression::AggregateMode::States && call.function->as_state &&
                  call.type != TypeId::Double;
         });
}

PhysicalPlanPtr CubeAnswer::plan_search() const {
  PhysicalPlanPtr plan =
      make_physical(CubeScanNode{cube_, search_, fields_.levels, fields_.states, columns_.columns(fields_)});
  if (!request_.planning.explaining) return plan;
  plan->estimated_rows = std::max(search_->estimated_cells(), 1.0);
  const std::vector<cube::Search>& searches = search_->searches();
  uint64_t cells = 0;
  for (const cube::Search& search : searches) cells += search.node().cells;
  plan->notes = {fmt::format("node: {}, {} in {}", describe_levels(*forest_->design, searches.front().node().levels),
                             counted(cells, "cell"), counted(searches.size(), "run"))};
  std::string where;
  for (const cube::LevelFilter& filter : filters_) {
    if (filter.level >= forest_->design->join_count)
      where += (where.empty() ? "where: " : " AND ") + to_sql(*filter.condition);
  }
  if (!where.empty()) plan->notes.push_back(std::move(where));
  return plan;
}

PhysicalPlanPtr CubeAnswer::take_plan() {
  std::vector<PhysicalPlanPtr> parts;
  parts.push_back(plan_search());
  for (TableRead& read : reads_) {
    parts.push_back(cells_of_rows(std::move(read.scan), read.sign, columns_, fields_, request_.planning, uses_));
    if (request_.planning.explaining) parts.back()->notes.emplace_back(read.purpose);
  }
  PhysicalPlanPtr cells = all_cells(std::move(parts), columns_, fields_);
  if (needs_netting()) {
    cells = net_cells(std::move(cells), columns_, fields_, request_.planning);
  } else if (!reads_.empty() && fields_.levels == 0) {
    cells = occupied_cells(std::move(cells), columns_);
  }
  if (!residual_.empty()) cells = make_physical(FilterNode{std::move(residual_)}, std::move(cells));
  if (!cells_are_groups()) return make_physical(HashAggregateNode{std::move(aggregate_)}, std::move(cells));
  ProjectNode project{std::move(aggregate_.groups)};
  for (AggregateOutput& output : aggregate_.aggregates)
    project.columns.push_back({output.key, std::move(output.call.arguments[0])});
  return make_physical(std::move(project), std::move(cells));
}

std::optional<AggregateOffer> offer_cube(const PathRequest& request) {
  if (request.star.rows) return std::nullopt;
  std::shared_ptr<CubeAnswer> best;
  for (const storage::StructurePtr& structure : request.star.fact->structures) {
    if (structure->kind != storage::Structure::Kind::Cube) continue;
    auto answer = std::make_shared<CubeAnswer>(request, structure);
    if (answer->prepare() && (!best || answer->cost() < best->cost())) best = std::move(answer);
  }
  if (!best) return std::nullopt;
  return AggregateOffer{best->cost(), [best] { return best->take_plan(); }};
}

}  // namespace coppice::planner
