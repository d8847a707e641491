#include <fmt/core.h>

#include <algorithm>

#include "index/bitmap/query/evaluation.h"
#include "planner/access/access_path.h"
#include "planner/access/bitmap/filter.h"
#include "planner/access/cube/operands.h"
#include "planner/statistics/sample.h"

namespace coppice::planner {
namespace {

using index::Formula;

class BitmapSelector final : public index::RowSelector {
 public:
  struct Check {
    size_t condition = 0;
    Formula candidates;
  };

  bool select(const storage::Segment& segment, index::SegmentSelection& out, QueryContext& context) const override {
    if (!all_cover(indexes, segment)) return false;
    index::SegmentEvaluator evaluator(segment, out.scratch, context);
    const Formula picked = evaluator.reduce(possible);
    evaluator.evaluate(picked, out.rows);
    size_t count = 0;
    for (const Check& check : checks) {
      const Formula candidates = evaluator.reduce(check.candidates);
      if (candidates.is(false) || picked.is(false)) continue;
      if (count == out.checks.size()) out.checks.emplace_back();
      index::SegmentSelection::Check& next = out.checks[count++];
      next.condition = check.condition;
      candidates.is(true) ? next.candidates.assign(0, false) : evaluator.evaluate(candidates, next.candidates);
    }
    out.checks.resize(count);
    return true;
  }

  void note_use() const override {
    for (const index::IndexPtr& index : indexes) index->note_use();
  }

  std::vector<std::string> describe() const override { return lines; }

  Formula possible = Formula::constant(true);
  std::vector<Check> checks;
  std::vector<index::IndexPtr> indexes;
  std::vector<std::string> lines;
};

/// Picks one filter for each condition, or none.
class FilterChoice {
 public:
  FilterChoice(const PathRequest& request, const UsableIndexes& usable) : request_(request) {
    for (const ExprPtr& condition : request.star.conditions) {
      std::vector<BitmapFilter>& filters =
          options_.emplace_back(usable.filters_for(condition, UsableIndexes::Coarser::Included));
      // The last option is to use no bitmaps. If the settings prefer bitmaps, it is added only if there is no other.
      if (filters.empty() || request.planning.settings.bitmaps != Preference::Prefer) filters.emplace_back();
    }
    chosen_.resize(options_.size());
  }

  bool uses_an_index() const {
    for (size_t i = 0; i < options_.size(); ++i) {
      if (!chosen(i).indexes.empty()) return true;
    }
    return false;
  }

  // Greedily makes the one change of filter that gains most, until none gains anything. Returns the cost.
  double improve() {
    for (double best = cost();;) {
      std::optional<std::pair<size_t, size_t>> change;
      for (size_t i = 0; i < options_.size(); ++i) {
        const size_t current = chosen_[i];
        for (chosen_[i] = 0; chosen_[i] < options_[i].size(); ++chosen_[i]) {
          if (chosen_[i] == current || !uses_an_index()) continue;
          if (const double trial = cost(); trial < best) {
            best = trial;
            change = {i, chosen_[i]};
          }
        }
        chosen_[i] = current;
      }
      if (!change) return best;
      chosen_[change->first] = change->second;
    }
  }

  std::shared_ptr<BitmapSelector> take_selector() {
    auto selector = std::make_shared<BitmapSelector>();
    const std::vector<size_t> order = order_of_checks();
    for (const size_t i : order) selector->checks.push_back({i, std::move(options_[i][chosen_[i]].candidates)});
    for (size_t i = 0; i < options_.size(); ++i) {
      BitmapFilter& filter = options_[i][chosen_[i]];
      selector->possible &= std::move(filter.possible);
      add_indexes(selector->indexes, filter.indexes);
      selector->lines.insert(selector->lines.end(), filter.lines.begin(), filter.lines.end());
    }
    for (size_t i = 0; request_.planning.explaining && i < order.size(); ++i) {
      selector->lines.push_back(
          fmt::format("check {} on the survivors: {}", i + 1, expression::to_sql(*request_.star.conditions[order[i]])));
    }
    return selector;
  }

  // Whether some condition could have used the index.
  bool considered(const index::IndexPtr& index) const {
    return std::ranges::any_of(options_, [&](const std::vector<BitmapFilter>& filters) {
      return std::ranges::any_of(filters, [&](const BitmapFilter& filter) {
        return std::ranges::find(filter.indexes, index) != filter.indexes.end();
      });
    });
  }

 private:
  const BitmapFilter& chosen(size_t condition) const { return options_[condition][chosen_[condition]]; }

  double fraction_to_check(size_t condition) const {
    const BitmapFilter& filter = chosen(condition);
    return filter.selectivity > 0 ? std::min(1.0, filter.candidate_fraction / filter.selectivity) : 0;
  }

  double cost() const {
    double time = 0;
    double selected = 1;
    std::vector<double> to_check(options_.size());
    for (size_t i = 0; i < options_.size(); ++i) {
      time += chosen(i).time;
      selected *= chosen(i).selectivity;
      to_check[i] = fraction_to_check(i);
    }
    return time + request_.costs.after_bitmaps(selected, to_check);
  }

  // Orders the checks by their time per rejected row. Conditions that can fail stay last, in their original order.
  std::vector<size_t> order_of_checks() const {
    std::vector<size_t> order;
    std::vector<size_t> failing;
    for (size_t i = 0; i < options_.size(); ++i) {
      if (!chosen(i).is_exact()) (expression::can_fail(*request_.star.conditions[i]) ? failing : order).push_back(i);
    }
    if (order.size() > 1) {
      std::vector<double> ranks(options_.size());
      for (const size_t i : order) {
        double columns = 0;
        for (const ExprPtr& column : expression::columns_of({request_.star.conditions[i]}))
          columns += !storage::is_looked_up(column->column) ? 1 : 2;
        const double rejected = 1 - request_.costs.selectivity(i) / std::max(chosen(i).selectivity, 1e-9);
        ranks[i] = columns * fraction_to_check(i) / std::max(rejected, 1e-3 * fraction_to_check(i) + 1e-12);
      }
      std::ranges::stable_sort(order, {}, [&](size_t i) { return ranks[i]; });
    }
    order.insert(order.end(), failing.begin(), failing.end());
    return order;
  }

  const PathRequest& request_;
  std::vector<std::vector<BitmapFilter>> options_;
  std::vector<size_t> chosen_;
};

void note_unused(const PathRequest& request, const UsableIndexes& usable, const FilterChoice& choice,
                 std::vector<index::IndexPtr> seen) {
  for (const UsableIndexes::Key& key : usable.keys()) {
    if (std::ranges::find(seen, key.index) != seen.end()) continue;
    seen.push_back(key.index);
    request.notes.push_back(fmt::format(
        "index {} not used: {}", key.index->name(),
        choice.considered(key.index) ? "its condition costs less without it" : "no condition that it can narrow"));
  }
}

/// Uses bitmaps for the InSet conditions on `key`, and checks all other conditions on the rows that they select.
std::shared_ptr<const index::RowSelector> select_by_key(const UsableIndexes& usable, const expression::Expr& key,
                                                        const Exprs& conditions) {
  auto selector = std::make_shared<BitmapSelector>();
  for (size_t i = 0; i < conditions.size(); ++i) {
    std::vector<BitmapFilter> filters;
    if (conditions[i]->kind == expression::ExprKind::InSet && same_expr(*conditions[i]->children[0], key)) {
      filters = usable.filters_for(conditions[i], UsableIndexes::Coarser::Excluded);
    }
    BitmapFilter filter = filters.empty() ? BitmapFilter() : std::move(filters.front());
    if (!filter.is_exact()) selector->checks.push_back({i, std::move(filter.candidates)});
    selector->possible &= std::move(filter.possible);
    add_indexes(selector->indexes, filter.indexes);
  }
  return selector->indexes.empty() ? nullptr : selector;
}

}  // namespace

bool choose_index_for_parameter(ScanNode& scan, PlanningContext& planning, std::vector<std::string>& notes) {
  constexpr double min_values = 50;
  for (const ExprPtr& condition : scan.star.conditions) {
    if (condition->kind != expression::ExprKind::Compare || condition->comparison != expression::Comparison::Equal)
      continue;
    if (planning.settings.bitmaps == Preference::Off || !star::has_parameter(*condition)) continue;
    const size_t side = star::has_parameter(*condition->children[0]) ? 1 : 0;
    if (!columns_of(Exprs{condition->children[1 - side]}).empty()) continue;
    const ExprPtr& compared = condition->children[side];
    const ExprPtr key = widened_input(*compared) ? widened_input(*compared) : compared;
    const UsableIndexes usable(scan.star, planning, nullptr);
    const auto found = std::ranges::find_if(
        usable.keys(), [&](const UsableIndexes::Key& known) { return same_expr(known.expr(), *key); });
    if (found == usable.keys().end()) continue;
    if (planning.settings.bitmaps != Preference::Prefer &&
        distinct_count(scan.star, {key}, planning.context) < min_values)
      continue;
    scan.bind_selector = [usable, key](const Exprs& conditions) { return select_by_key(usable, *key, conditions); };
    if (planning.explaining)
      notes.push_back(fmt::format("index {} is read for each value of the outer query", found->index->name()));
    return true;
  }
  return false;
}

std::optional<BitmapOffer> offer_bitmap_selection(const PathRequest& request) {
  const Star& star = request.star;
  const bool explaining = request.planning.explaining;
  // An explicit list of rows can include deleted ones, for which bitmaps are not valid.
  if (star.rows || star.conditions.empty()) return std::nullopt;
  const UsableIndexes usable(star, request.planning, explaining ? &request.notes : nullptr);
  if (usable.keys().empty()) return std::nullopt;
  FilterChoice choice(request, usable);
  if (!choice.uses_an_index()) {
    if (explaining) note_unused(request, usable, choice, {});
    return std::nullopt;
  }
  const double cost = choice.improve();
  const std::shared_ptr<BitmapSelector> selector = choice.take_selector();
  const double covered = covered_fraction(selector->indexes, *star.fact);
  if (covered == 0) return std::nullopt;
  if (explaining) {
    selector->lines.push_back(describe_evaluation(selector->possible, false, selector->indexes, *star.fact));
    note_unused(request, usable, choice, selector->indexes);
  }
  return BitmapOffer{covered == 1 ? cost : covered * cost + (1 - covered) * request.costs.scan(), selector};
}

}  // namespace coppice::planner
