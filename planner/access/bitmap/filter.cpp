#include "planner/access/bitmap/filter.h"

#include <fmt/core.h>

#include <algorithm>

#include "index/bitmap/query/evaluation.h"
#include "planner/cost/cost_model.h"

namespace coppice::planner {
namespace {

using expression::ExprKind;
using index::Formula;

constexpr size_t longest_formula_text = 160;

void write_formula(const Formula& formula, bool is_nested, std::string& text) {
  if (formula.kind == Formula::Kind::Bitmap) {
    text += (formula.negated ? "NOT " : "") + formula.source->design().name_of_bitmap(formula.bitmap);
    return;
  }
  if (formula.terms.empty()) text += formula.is(true) ? "all rows" : "no row";
  if (is_nested) text += '(';
  for (const Formula& term : formula.terms) {
    if (&term != &formula.terms.front()) text += formula.kind == Formula::Kind::And ? " AND " : " OR ";
    if (text.size() > longest_formula_text) {
      text += "...";
      break;
    }
    write_formula(term, true, text);
  }
  if (is_nested) text += ')';
}

std::string text_of(const Formula& formula) {
  std::string text;
  write_formula(formula, false, text);
  return text;
}

/// Returns whether the star has the key's columns, and reaches them through the same look-ups as the index does.
bool joins_alike(const Star& star, const storage::Structure& structure, const ExprPtr& key) {
  const auto agrees = [&](const storage::Lookup& lookup) { return !star.find(lookup.id) || star.has(lookup); };
  return structure.lookups.empty() || (star.has_columns_of(key) && std::ranges::all_of(structure.lookups, agrees));
}

}  // namespace

UsableIndexes::UsableIndexes(const Star& star, const PlanningContext& planning, std::vector<std::string>* notes)
    : context_(planning.context), explaining_(planning.explaining) {
  for (const storage::StructurePtr& structure : star.fact->structures) {
    if (structure->kind != storage::Structure::Kind::Index) continue;
    const auto note = [&](std::string_view reason) {
      if (notes) notes->push_back(fmt::format("index {} not used: {}", structure->name, reason));
    };
    if (!planning.snapshot->is_current(*structure)) {
      note("a table that it joins has changed since it was built");
      continue;
    }
    if (structure->files.empty()) {
      note("it has no bitmaps yet");
      continue;
    }
    const index::IndexPtr index = index::Index::of(*structure);
    const size_t before = keys_.size();
    for (const index::BitmapStatistics& statistics : index->statistics()) {
      rows_ = std::max(rows_, statistics.rows());
      for (size_t level = 0; level < statistics.design().keys.size(); ++level) {
        if (joins_alike(star, *structure, statistics.design().keys[level]))
          keys_.push_back({index, &statistics, level});
      }
    }
    if (keys_.size() == before) note("the query does not have its join");
  }
}

// `candidates` is null for a coarser filter, in which every selected row is a candidate.
BitmapFilter UsableIndexes::filter_of(const Key& key, const ExprPtr& condition, index::Retrieval retrieval,
                                      const index::BucketSet* candidates) const {
  BitmapFilter filter{std::move(retrieval.formula), Formula::constant(true), retrieval.selectivity,
                      retrieval.selectivity};
  if (candidates && key.statistics->rows_in(*candidates) == 0) {
    filter.candidates = Formula::constant(false);
    filter.candidate_fraction = 0;
  } else if (candidates && key.statistics->selectivity_of(*candidates) < retrieval.selectivity / 2) {
    index::Retrieval to_check = key.design().layout->retrieve(*candidates, *key.statistics);
    filter.candidates = std::move(to_check.formula);
    filter.candidate_fraction = to_check.selectivity;
  }
  filter.time = index::evaluation_time(filter.possible) + index::evaluation_time(filter.candidates);
  filter.indexes = {key.index};
  if (!explaining_) return filter;
  const size_t bitmaps = filter.possible.bitmap_count();
  filter.lines = {
      fmt::format("{}: index {}, {}", expression::to_sql(*condition), key.index->name(), key.design().describe()),
      fmt::format("  {}, {} bitmap{}: {}", retrieval.method, bitmaps, bitmaps == 1 ? "" : "s",
                  text_of(filter.possible))};
  if (!filter.is_exact()) {
    filter.lines.push_back(fmt::format("  candidate check on about {:.0f} rows: {}", filter.candidate_fraction * rows_,
                                       filter.candidates.is(true) ? "all that it picks" : text_of(filter.candidates)));
  }
  return filter;
}

BitmapFilter UsableIndexes::filter_for_tree(const expression::Expr& tree) const {
  const bool is_and = tree.kind == ExprKind::And;
  BitmapFilter whole{Formula::constant(is_and), Formula::constant(false), is_and ? 1.0 : 0.0, 0};
  double certain_fraction = whole.selectivity;
  for (const ExprPtr& term : tree.children) {
    std::vector<BitmapFilter> filters = filters_for(term, Coarser::Excluded);
    if (filters.empty() && !is_and) return {};
    BitmapFilter part = filters.empty() ? BitmapFilter{} : std::move(filters.front());
    const auto combined = [&](double a, double b) { return is_and ? a * b : a + b - a * b; };
    whole.selectivity = combined(whole.selectivity, part.selectivity);
    certain_fraction = combined(certain_fraction, part.selectivity - part.candidate_fraction);
    // Under an OR, only the rows that a term itself selects can be its candidates.
    if (!is_and && part.candidates.is(true)) part.candidates = part.possible;
    whole.candidates |= std::move(part.candidates);
    is_and ? whole.possible &= std::move(part.possible) : whole.possible |= std::move(part.possible);
    add_indexes(whole.indexes, part.indexes);
    whole.lines.insert(whole.lines.end(), part.lines.begin(), part.lines.end());
  }
  whole.candidate_fraction = std::max(0.0, whole.selectivity - certain_fraction);
  whole.time = index::evaluation_time(whole.possible) + index::evaluation_time(whole.candidates);
  return whole;
}

std::vector<BitmapFilter> UsableIndexes::filters_for(const ExprPtr& condition, Coarser coarser) const {
  std::vector<BitmapFilter> filters;
  if (condition->kind == ExprKind::And || condition->kind == ExprKind::Or) {
    if (BitmapFilter tree = filter_for_tree(*condition); !tree.indexes.empty()) filters.push_back(std::move(tree));
    return filters;
  }
  if (star::has_parameter(*condition)) return filters;
  context_.check();
  std::vector<BitmapFilter> coarse;
  for (const Key& key : keys_) {
    const bool is_on_key =
        condition->kind == ExprKind::InSet && expression::same_expr(*condition->children[0], key.expr());
    const std::optional<index::BucketMatch> match = is_on_key ? key.design().match(key.level, *condition->set)
                                                              : key.design().match_by_evaluation(key.level, condition);
    // A formula grows with the number of ranges, and with this many it cannot beat a scan.
    if (!match || match->possible.size() > index::max_listed_buckets) continue;
    const index::Layout& layout = *key.design().layout;
    filters.push_back(filter_of(key, condition, layout.retrieve(match->possible, *key.statistics), &match->candidates));
    if (coarser == Coarser::Excluded) continue;
    for (index::Retrieval& retrieval : layout.coarser_filters(match->possible, *key.statistics)) {
      if (!retrieval.formula.is(true)) coarse.push_back(filter_of(key, condition, std::move(retrieval), nullptr));
    }
  }
  const auto cost = [&](const BitmapFilter& filter) {
    return filter.time + cost::candidate_check * filter.candidate_fraction * rows_;
  };
  if (filters.size() > 1) std::swap(filters.front(), *std::ranges::min_element(filters, {}, cost));
  std::ranges::move(coarse, std::back_inserter(filters));
  return filters;
}

void add_indexes(std::vector<index::IndexPtr>& indexes, const std::vector<index::IndexPtr>& more) {
  for (const index::IndexPtr& index : more) {
    if (std::ranges::find(indexes, index) == indexes.end()) indexes.push_back(index);
  }
}

double covered_fraction(const std::vector<index::IndexPtr>& indexes, const storage::Table& table) {
  double covered = 0;
  double all = 0;
  for (const storage::TableSegment& segment : table.segments) {
    all += segment.data->rows();
    covered += all_cover(indexes, *segment.data) ? segment.data->rows() : 0;
  }
  return covered / std::max(all, 1.0);
}

std::string describe_evaluation(const Formula& formula, bool is_counted, const std::vector<index::IndexPtr>& indexes,
                                const storage::Table& table) {
  const auto is_covered = [&](const storage::TableSegment& segment) { return all_cover(indexes, *segment.data); };
  std::vector<Bitset> scratch;
  QueryContext context;
  const index::SegmentEvaluator evaluator(*std::ranges::find_if(table.segments, is_covered)->data, scratch, context);
  return fmt::format("{} of {} segments have bitmaps; in the first: {}",
                     std::ranges::count_if(table.segments, is_covered), table.segments.size(),
                     evaluator.describe(evaluator.reduce(formula), is_counted));
}

}  // namespace coppice::planner
