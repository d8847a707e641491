#include "planner/cost/scan_cost.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "index/bitmap/codecs/in_place.h"
#include "planner/statistics/cardinality.h"
#include "planner/statistics/sample.h"
#include "star/dimension_conditions.h"
#include "star/dimension_index.h"

namespace coppice::planner {
namespace {

using expression::Expr;
using expression::ExprKind;
using expression::ExprPtr;
using expression::Exprs;
using star::Dimension;
using star::Star;

constexpr double cache_line_bytes = 64;

/// Estimates the width of the column's codes in bytes, from its first block.
double code_width(const storage::Table& table, storage::ColumnId column) {
  if (table.segments.empty()) return 1;
  const storage::ZoneMap& zone = table.segments[0].data->column(column).zones()[0];
  if (zone.min.is_null() || zone.min.type().physical() == Physical::Text) return 2;
  if (zone.min.type().physical() != Physical::Int64) return 8;
  const Int128 range = zone.max.as<Int128>() - zone.min.as<Int128>();
  return range < UINT8_MAX ? 1 : range < UINT16_MAX ? 2 : range < INT32_MAX ? 4 : 8;
}

double computing_cost(const Expr& expr) {
  if (expr.children.empty() || (expr.kind == ExprKind::InSet && expr.children[0]->kind == ExprKind::Column)) return 0;
  double total = expr.children[0]->type.physical() == Physical::Text ? cost::text_operation : cost::number_operation;
  if (expr.kind == ExprKind::And || expr.kind == ExprKind::Or) total = 0;
  for (const ExprPtr& child : expr.children) total += computing_cost(*child);
  return total;
}

/// If no sampled row matches, assume that a few rows outside the sample do.
double selectivity_of(const Bitset& passing) {
  return std::max(static_cast<double>(passing.count()), 0.5) / static_cast<double>(passing.size());
}

bool reads_dimension(const ExprPtr& expr) {
  return storage::is_looked_up(expr->column) || std::ranges::any_of(expr->children, reads_dimension);
}

/// Samples a few segments, since a large table has too many zone maps to read for an estimate.
double unpruned_fraction(const Star& star, const Expr& condition) {
  if (condition.kind != ExprKind::InSet || condition.children[0]->kind != ExprKind::Column) return 1;
  const expression::ColumnKey key = condition.children[0]->column;
  if (storage::is_looked_up(key)) return 1;
  constexpr size_t segments_asked = 16;
  const auto& segments = star.fact->segments;
  double blocks = 0;
  double kept = 0;
  for (size_t i = 0; i < segments.size(); i += 1 + segments.size() / segments_asked) {
    for (const storage::ZoneMap& zone : segments[i].data->column(storage::StarColumn::of(key).column).zones()) {
      ++blocks;
      kept += (zone.null_count > 0 && condition.set->has_null()) ||
              (!zone.min.is_null() && condition.set->overlaps(zone.min, zone.max));
    }
  }
  return blocks == 0 ? 1 : std::max(kept, 0.5) / blocks;
}

}  // namespace

StarCosts::StarCosts(const Star& star, Exprs outputs, QueryContext& context)
    : star_(star), outputs_(std::move(outputs)), context_(context) {
  rows_ = static_cast<double>(star.rows ? star::count_rows(*star.rows) : star.fact->row_count());
}

const std::vector<StarCosts::Condition>& StarCosts::conditions() const {
  if (conditions_.size() == star_.conditions.size()) return conditions_;
  std::vector<Condition> all;
  std::map<const Dimension*, std::pair<size_t, Bitset>> first_and_passing;
  for (const ExprPtr& expr : star_.conditions) {
    Condition& condition =
        all.emplace_back(Condition{.unpruned = unpruned_fraction(star_, *expr), .cost = row_cost({expr})});
    const std::optional<Bitset> passing = passing_in_sample(star_, expr, context_);
    condition.selectivity = condition.joint_selectivity = passing ? selectivity_of(*passing) : unknown_selectivity;
    const Dimension* dimension = deciding_dimension(star_, expr);
    if (!passing || !dimension) continue;

    // A dimension's columns are often correlated, so their selectivities cannot be multiplied.
    const auto [entry, is_first] = first_and_passing.try_emplace(dimension, all.size() - 1, *passing);
    if (is_first) continue;
    auto& [first, passing_all] = entry->second;
    index::combine_into(passing_all, index::Operation::And, *passing);
    all[first].joint_selectivity = selectivity_of(passing_all);
    condition.joint_selectivity = 1;
    condition.is_merged = true;
  }
  return conditions_ = std::move(all);
}

StarCosts::RowCost StarCosts::row_cost(const Exprs& exprs) const {
  RowCost total;
  std::vector<const Dimension*> roots;
  for (const expression::ColumnKey column : star::column_keys_of(exprs)) {
    const Dimension* root = star_.root_of(column);
    if (!root) {
      total.streamed += code_width(*star_.fact, storage::StarColumn::of(column).column) * cost::byte_from_memory;
      total.gathered += cost::listed_row;
    } else if (std::ranges::find(roots, root) == roots.end()) {
      roots.push_back(root);
      const RowCost probes = row_cost(root->lookup.probes());
      const double look_up = root->index->is_direct() ? cost::key_bit_test : cost::hashed_row;
      total.streamed += probes.streamed + look_up;
      total.gathered += probes.gathered + look_up;
    }
  }
  for (const ExprPtr& expr : exprs) {
    total.streamed += computing_cost(*expr);
    total.gathered += computing_cost(*expr);
  }
  return total;
}

double StarCosts::matching_rows() const {
  double rows = rows_;
  for (const Condition& condition : conditions()) rows *= condition.joint_selectivity;
  return rows;
}

double StarCosts::remaining_work(double selected, const std::vector<double>& to_check, bool from_bitmaps) const {
  // Each selected row costs a cache miss, until the rows are so dense that the whole column is read.
  const auto picking = [](const RowCost& cost, double picked, size_t columns) {
    const double streamed_bytes = 3;
    const double misses = std::min(picked, streamed_bytes / cache_line_bytes) * cost::missed_cache_line +
                          std::min(picked, 1.0 / storage::block_rows) * cost::block_visit;
    return picked * cost.gathered + misses * static_cast<double>(columns);
  };
  const std::vector<Condition>& all = conditions();
  std::vector<size_t> order(all.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {},
                    [&](size_t i) { return all[i].cost.streamed / std::max(1 - all[i].joint_selectivity, 1e-6); });

  double unpruned = 1;
  for (const Condition& condition : all) unpruned = std::min(unpruned, condition.unpruned);
  const double min_selectivity = rows_ == 0 ? 0 : std::min(matching_rows() / rows_, selected);
  double preparation = cost::start_of_read;
  double for_each_row = cost::block_visit / storage::block_rows;
  for (const size_t i : order) {
    if (to_check[i] == 0) continue;
    if (reads_dimension(star_.conditions[i])) preparation += cost::dimension_filter;
    if (all[i].is_merged && !from_bitmaps) continue;
    for_each_row += std::min(all[i].cost.streamed * unpruned, picking(all[i].cost, selected * to_check[i], 1));
    const double kept = from_bitmaps ? all[i].selectivity : all[i].joint_selectivity;
    if (!from_bitmaps || to_check[i] == 1) selected = std::max(selected * kept, min_selectivity);
  }
  for_each_row += picking(row_cost(outputs_), selected, expression::columns_of(outputs_).size());
  return preparation + rows_ * for_each_row;
}

double StarCosts::scan() const {
  return remaining_work(1, std::vector<double>(star_.conditions.size(), 1), false);
}

double StarCosts::after_bitmaps(double selected, const std::vector<double>& to_check) const {
  return remaining_work(selected, to_check, true);
}

}  // namespace coppice::planner
