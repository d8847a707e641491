#include <fmt/core.h>

#include <limits>

#include "expression/rewrite/simplify.h"
#include "planner/access/access_path.h"
#include "planner/access/star_plans.h"
#include "planner/rules/rewriting.h"
#include "star/dimension_conditions.h"
#include "star/dimension_index.h"

namespace coppice::planner {
namespace {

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

/// Chooses the access path for one read of a star, and for the aggregate above it if there is one.
class Choice {
 public:
  Choice(ScanNode& scan, const AggregateNode* aggregate, Exprs outputs, PlanningContext& planning)
      : scan_(scan), star_(scan.star), aggregate_(aggregate), outputs_(std::move(outputs)), planning_(planning) {}

  /// Returns a plan that replaces the aggregate. If the star's rows must be read instead, sets up the scan and returns
  /// null.
  PhysicalPlanPtr make(Reads* reads) {
    if (reads) reads->push_back(std::make_shared<const Read>(Read::of(star_, aggregate_, outputs_)));
    if (star_.fact->structures.empty()) {
      drop_proven_joins();
      return nullptr;
    }
    const PathSettings settings = planning_.settings;
    std::optional<AggregateOffer> cube;
    if (aggregate_ && settings.cubes != Preference::Off) {
      const StarCosts costs(star_, outputs_, planning_.context);
      cube = offer_cube({star_, costs, aggregate_, planning_, notes_});
      must_take_cube_ =
          cube && (settings.cubes == Preference::Prefer ||
                   (settings.bitmaps != Preference::Prefer && cube->cost < cost::cheap_cube_threshold(costs.rows())));
      if (must_take_cube_ && !planning_.explaining) return cube->make_plan();
    }
    drop_proven_joins();
    if (!must_take_cube_ && choose_index_for_parameter(scan_, planning_, notes_)) return nullptr;
    return compare(std::move(cube));
  }

  std::vector<std::string> take_notes() { return std::move(notes_); }

 private:
  /// Drops the inner-join conditions that every row is known to meet. This is skipped for a cube, which stores whether
  /// each join matched and so need not read the keys.
  void drop_proven_joins() {
    Exprs kept;
    for (const ExprPtr& condition : star_.conditions) {
      if (!always_finds_its_row(star_, *condition, planning_.context)) kept.push_back(condition);
    }
    star_.conditions = std::move(kept);
  }

  PhysicalPlanPtr compare(std::optional<AggregateOffer> cube) {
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
      return cube->make_plan();
    }
    if (!must_take_bitmaps && costs.scan() <= by_bitmaps) return nullptr;
    if (by_bitmaps < by_selection) return counts->make_plan();
    scan_.selector = std::move(selection->selector);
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

  ScanNode& scan_;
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

PhysicalPlanPtr choose_path(Plan& plan, PlanningContext& planning, Reads* reads) {
  auto* aggregate = folds_into_star(plan) ? plan.as<AggregateNode>() : nullptr;
  auto* node = (aggregate ? *plan.inputs[0] : plan).as<StarNode>();
  if (!node) return nullptr;
  if (aggregate) {
    for_each_expr(plan, [&](ExprPtr& expr) { expr = expression::simplify(substitute(expr, node->columns)); });
    node->columns.clear();
  }
  Exprs outputs = exprs_of(plan);
  ScanNode scan{std::move(*node)};
  Choice choice(scan, aggregate, std::move(outputs), planning);
  PhysicalPlanPtr chosen = choice.make(reads);
  if (!chosen) {
    chosen = aggregate ? aggregate_over_star(std::move(scan), std::move(*aggregate), planning)
                       : plan_scan(std::move(scan), planning);
  }
  for (std::string& note : choice.take_notes()) chosen->notes.push_back(std::move(note));
  return chosen;
}

}  // namespace coppice::planner
