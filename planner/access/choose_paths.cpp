#include <fmt/core.h>

#include <limits>

#include "expression/rewrite/simplify.h"
#include "index/bitmap/design/workload.h"
#include "planner/access/access_path.h"
#include "planner/rules/rewriting.h"
#include "planner/rules/rules.h"
#include "star/dimension_conditions.h"
#include "star/dimension_index.h"

namespace coppice::planner {
namespace {

using expression::ExprKind;

/// Below this a cube is taken without asking what else there is, as finding out would cost as much.
double plainly_cheap(const StarCosts& costs) {
  return 50'000 + 0.01 * costs.rows();
}

/// Conditions that came from different places may be on one column, and those that can fail must come last.
void merge_conditions(Exprs& conditions) {
  for (size_t i = 0; i < conditions.size(); ++i) {
    for (size_t j = conditions.size(); conditions[i]->kind == ExprKind::InSet && --j > i;) {
      const expression::Expr& other = *conditions[j];
      if (other.kind != ExprKind::InSet || !same_expr(*other.children[0], *conditions[i]->children[0])) continue;
      auto both = std::make_shared<expression::Expr>(other);
      both->set = std::make_shared<const ValueSet>(other.set->intersected(*conditions[i]->set));
      conditions[i] = std::move(both);
      conditions.erase(conditions.begin() + j);
    }
  }
  std::ranges::stable_partition(conditions, [](const ExprPtr& condition) { return !can_fail(*condition); });
}

bool always_finds_its_row(const Star& star, const expression::Expr& condition, QueryContext& context) {
  const Dimension* dimension = star.tested_for_match(condition);
  const storage::ColumnId probe = dimension && !condition.set->has_null() ? dimension->lookup.fact_column() : 0;
  return probe != 0 && dimension->index->finds_all(*star.fact, probe, context);
}

Exprs exprs_of(Plan& plan) {
  Exprs exprs;
  if (const auto* node = plan.as<StarNode>()) {
    for (const Output& output : node->columns) exprs.push_back(output.expr);
  } else {
    for_each_expr(plan, [&](ExprPtr& expr) { exprs.push_back(expr); });
  }
  return exprs;
}

/// Chooses for one read of a star, and the aggregate above it where there is one.
class Choice {
 public:
  Choice(Star& star, const AggregateNode* aggregate, Exprs outputs, PlanningContext& planning)
      : star_(star), aggregate_(aggregate), outputs_(std::move(outputs)), planning_(planning) {}

  /// A plan to take the aggregate's place, or null where the star is read, perhaps with a selector that is set here.
  PlanPtr make(Reads* reads) {
    merge_conditions(star_.conditions);
    if (reads) {
      reads->push_back(std::make_shared<const Read>(Read::of(star_, aggregate_, outputs_)));
      index::Workload::of(*star_.fact).record(star_.conditions);
    }
    if (star_.fact->structures.empty()) {
      drop_proven_joins();
      return nullptr;
    }
    const PathSettings settings = planning_.settings;
    std::optional<AggregateOffer> cube;
    if (aggregate_ && settings.cubes != Preference::Off) {
      const StarCosts costs(star_, outputs_, planning_.context);
      cube = offer_cube({star_, costs, aggregate_, planning_, notes_});
      const bool settled = cube && (settings.cubes == Preference::Prefer ||
                                    (settings.bitmaps != Preference::Prefer && cube->cost < plainly_cheap(costs)));
      if (settled && !planning_.explaining) return std::move(cube->plan);
      must_take_cube_ = settled;
    }
    drop_proven_joins();
    return compare(std::move(cube));
  }

  std::vector<std::string> take_notes() { return std::move(notes_); }

 private:
  /// Not done for a cube, which knows which rows found theirs without reading the keys.
  void drop_proven_joins() {
    Exprs kept;
    for (const ExprPtr& condition : star_.conditions) {
      if (!always_finds_its_row(star_, *condition, planning_.context)) kept.push_back(condition);
    }
    star_.conditions = std::move(kept);
  }

  PlanPtr compare(std::optional<AggregateOffer> cube) {
    const StarCosts costs(star_, outputs_, planning_.context);
    const PathRequest request{star_, costs, aggregate_, planning_, notes_};
    std::optional<BitmapOffer> selection;
    std::optional<AggregateOffer> counts;
    const bool goes_by_cost = !must_take_cube_ && planning_.settings.bitmaps == Preference::Auto;
    if (const Dimension* dimension = goes_by_cost ? contradicted_dimension(star_, planning_.context) : nullptr) {
      if (planning_.explaining) notes_ = {fmt::format("no row of {} meets its conditions", dimension->table->name)};
      star_.rows.emplace();
      return nullptr;
    }
    if (planning_.settings.bitmaps != Preference::Off) {
      selection = offer_bitmap_selection(request);
      if (aggregate_) counts = offer_bitmap_counts(request);
    }
    if (!cube && !selection && !counts && !planning_.explaining) return nullptr;

    constexpr double never = std::numeric_limits<double>::infinity();
    const double by_cube = cube ? cube->cost : never;
    const double by_selection = selection ? selection->cost : never;
    const double by_bitmaps = std::min(by_selection, counts ? counts->cost : never);
    if (planning_.explaining) note_costs(costs.scan(), by_bitmaps, by_cube);

    const bool must_take_bitmaps = planning_.settings.bitmaps == Preference::Prefer && by_bitmaps != never;
    if (must_take_cube_ || (!must_take_bitmaps && by_cube < std::min(by_bitmaps, costs.scan()))) {
      return std::move(cube->plan);
    }
    if (!must_take_bitmaps && costs.scan() <= by_bitmaps) return nullptr;
    if (by_bitmaps < by_selection) return std::move(counts->plan);
    star_.selector = std::move(selection->selector);
    return nullptr;
  }

  void note_costs(double scan, double bitmaps, double cube) {
    const auto text = [](double cost, Preference preference) -> std::string {
      if (preference == Preference::Off) return "off";
      if (cost == std::numeric_limits<double>::infinity()) return "none applies";
      return fmt::format("{:.3f} ms{}", cost / 1e6, preference == Preference::Prefer ? " (preferred)" : "");
    };
    notes_.insert(notes_.begin(),
                  fmt::format("costs: scan {}, bitmap {}, cube {}", text(scan, Preference::Auto),
                              text(bitmaps, planning_.settings.bitmaps), text(cube, planning_.settings.cubes)));
  }

  Star& star_;
  const AggregateNode* aggregate_;
  Exprs outputs_;
  PlanningContext& planning_;
  bool must_take_cube_ = false;
  std::vector<std::string> notes_;
};

bool folds_into_star(Plan& plan) {
  const StarNode* input = plan.as<AggregateNode>() ? plan.inputs[0]->as<StarNode>() : nullptr;
  return input && std::ranges::all_of(exprs_of(plan), [&](const ExprPtr& expr) {
           return !is_volatile(*expr) && can_substitute(expr, input->columns);
         });
}

}  // namespace

PlanPtr aggregate_over_star(Star star, AggregateNode aggregate, PlanningContext& planning) {
  StarNode input{std::move(star), {}};
  // The scan can compute a group once for each entry of a dictionary. Arguments stay above, behind their FILTER.
  for (Output& group : aggregate.groups) {
    if (group.expr->kind == ExprKind::Column) continue;
    // Far from the keys of a star, which are used as they are.
    const ColumnKey key = planning.new_key() | ColumnKey{UINT32_MAX} << 32;
    input.columns.push_back({key, group.expr, expression::to_sql(*group.expr)});
    group.expr = column_of(input.columns.back());
  }
  PlanPtr plan = make_plan(std::move(aggregate));
  for (const ExprPtr& column : expression::columns_of(exprs_of(*plan))) {
    if (std::ranges::find(input.columns, column->column, &Output::key) != input.columns.end()) continue;
    input.columns.push_back({column->column, column, ""});
  }
  plan->inputs.push_back(make_plan(std::move(input)));
  return plan;
}

PlanPtr choose_paths(PlanPtr plan, PlanningContext& planning, Reads* reads) {
  if (auto* node = plan->as<StarNode>()) {
    Choice choice(node->star, nullptr, exprs_of(*plan), planning);
    choice.make(reads);
    plan->notes = choice.take_notes();
    return plan;
  }
  if (!folds_into_star(*plan)) {
    for (PlanPtr& input : open_inputs(*plan)) input = choose_paths(std::move(input), planning, reads);
    return plan;
  }
  auto& input = *plan->inputs[0]->as<StarNode>();
  for_each_expr(*plan, [&](ExprPtr& expr) { expr = expression::simplify(substitute(expr, input.columns)); });
  auto& aggregate = *plan->as<AggregateNode>();
  Choice choice(input.star, &aggregate, exprs_of(*plan), planning);
  PlanPtr chosen = choice.make(reads);
  if (!chosen) chosen = grouping_sets_over_star(std::move(input.star), std::move(aggregate), planning);
  for (std::string& note : choice.take_notes()) chosen->notes.push_back(std::move(note));
  return chosen;
}

}  // namespace coppice::planner
