#include "index/bitmap/design/designer.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/runtime/error.h"
#include "index/bitmap/design/profile.h"
#include "index/bitmap/kinds/binned/boundaries.h"
#include "index/bitmap/kinds/encoded/codes.h"
#include "index/bitmap/kinds/encoded/encoded_layout.h"
#include "index/bitmap/kinds/hierarchy/tree_layout.h"
#include "index/bitmap/kinds/sliced/sliced_layout.h"

namespace coppice::index {
namespace {

constexpr uint32_t default_bins = 100;
constexpr uint32_t default_fanout = 8;
constexpr uint32_t default_max_bitmaps = 64;  // uncompressed, they are as large as a BIGINT column

/// One key, with its values and the recent conditions on it.
struct Key {
  expression::ExprPtr expr;
  Profile profile;
  RecentConditions::Demand demand;

  bool is_empty() const { return profile.sample.size() == 0; }
  uint32_t distinct() const { return profile.values ? profile.values->size() : UINT32_MAX; }

  double mean_selectivity() const {
    double members = 0;
    for (const ValueSet& set : demand.sets) {
      for (const auto& [first, last] : set.positions_in(profile.sample)) members += last - first + 1;
    }
    return members / std::max<size_t>(1, demand.sets.size() * profile.sample.size());
  }

  // With no workload, assume range conditions on the fact table's numbers and times, and equality on all other keys.
  SelectionMix mix() const {
    const Type type = expr->type;
    const bool is_measure = type != TypeId::Varchar && type != TypeId::Boolean && !reads_dimension();
    if (demand.sets.empty()) return {is_measure ? 1.0 : 0.0, 1};
    double lists = 0;
    double listed = 0;
    for (const ValueSet& set : demand.sets) {
      if (set.ranges().size() <= 2 && !std::ranges::all_of(set.ranges(), is_single_value)) continue;
      ++lists;
      listed += set.ranges().size();
    }
    return {1 - lists / demand.sets.size(), listed / std::max(lists, 1.0)};
  }

  bool reads_dimension() const {
    return std::ranges::any_of(expression::columns_of({expr}),
                               [](const auto& column) { return storage::is_looked_up(column->column); });
  }

  size_t end_point_count() const {
    std::vector<Value> points;
    for (const ValueSet& set : demand.sets) {
      for (const auto& [low, high] : set.ranges()) {
        if (low) points.push_back(*low);
        if (high) points.push_back(*high);
      }
    }
    return sorted_values(Vector::of(expr->type, points), Repeats::Drop).size();
  }
};

// Returns one bucket per value if there are at most `buckets` values, and otherwise that many bins.
Domain domain_within(const Key& key, uint32_t buckets, std::span<const ValueSet> queries = {}) {
  if (key.distinct() <= buckets) return *key.profile.values;
  return Domain::of_bins(choose_edges(key.profile.sample, queries, buckets), key.profile.max());
}

IndexKind choose_kind(const Key& key) {
  const SelectionMix mix = key.mix();
  if (mix.continuous < 0.5) {
    // Long lists over many values would read more sparse bitmaps than there are bits in a code.
    const bool has_long_lists = *mix.list_length >= 8 && key.mean_selectivity() > 0.2 && key.distinct() > 256;
    return has_long_lists && key.profile.values ? IndexKind::Encoded : IndexKind::Equality;
  }
  if (key.distinct() <= 3) return IndexKind::Equality;
  if (key.distinct() <= default_max_bitmaps) return IndexKind::BitSliced;
  if (key.demand.sets.empty()) return IndexKind::Hierarchy;
  // A bit-sliced index costs the same for any range, while the other kinds cost in proportion to the rows selected.
  if (key.mean_selectivity() > 0.1) return IndexKind::BitSliced;
  const size_t end_points = key.end_point_count();
  const bool repeats_itself = end_points < default_bins && end_points * 2 <= key.demand.sets.size();
  return repeats_itself ? IndexKind::Binned : IndexKind::Hierarchy;
}

class Designer {
 public:
  Designer(const IndexSource& source, const Definition& definition, const RecentConditions& recent,
           QueryContext& context)
      : source_(source), recent_(recent), options_(options_of(definition)), context_(context) {}

  std::vector<Design> design(const expression::Exprs& exprs) const {
    if (options_.kind == IndexKind::Hierarchy && exprs.size() > 1) return {design_levels(exprs)};
    std::vector<Key> keys;
    for (const expression::ExprPtr& expr : exprs) {
      keys.push_back({expr, std::move(profile_keys(KeyReader(source_, {expr}, context_), {expr}).front()),
                      recent_.demand_for(*expr)});
    }
    const std::vector<uint32_t> bins = bins_for(keys);
    std::vector<Design> designs;
    designs.reserve(keys.size());
    for (size_t i = 0; i < keys.size(); ++i) designs.push_back(design_key(keys[i], bins[i]));
    return designs;
  }

 private:
  // The number of bins for a key with too many values to list. It is high enough to leave few candidates, and low
  // enough that the bitmaps outweigh their directory entries.
  uint32_t fine_bins() const { return std::clamp<uint64_t>(source_.star.fact->row_count() / 64, 64, 4096); }

  // The most selective columns are checked first.
  std::vector<uint32_t> bins_for(const std::vector<Key>& keys) const {
    std::vector<uint32_t> bins(keys.size(), options_.bins.value_or(default_bins));
    if (!options_.total_bins) return bins;
    const bool has_workload = std::ranges::any_of(keys, [](const Key& key) { return !key.demand.sets.empty(); });
    std::vector<std::pair<double, size_t>> order;
    order.reserve(keys.size());
    for (size_t i = 0; i < keys.size(); ++i) order.emplace_back(has_workload ? keys[i].mean_selectivity() : 1, i);
    std::ranges::sort(order);
    std::vector<ColumnDemand> columns;
    columns.reserve(keys.size());
    constexpr double min_probability = 0.001;
    for (const auto& [selectivity, i] : order)
      columns.push_back({std::max(keys[i].demand.probability, min_probability), selectivity});
    const std::vector<uint32_t> shares = allocate_bins(columns, *options_.total_bins);
    for (size_t i = 0; i < keys.size(); ++i) bins[order[i].second] = shares[i];
    return bins;
  }

  Design design_key(const Key& key, uint32_t bins) const {
    Design design{options_.kind == IndexKind::Auto ? choose_kind(key) : options_.kind, {key.expr}};
    bool is_fitted = options_.kind == IndexKind::Auto || design.kind == IndexKind::Binned;
    const uint32_t listed = key.profile.values ? max_listed_buckets : fine_bins();
    if (design.kind == IndexKind::BitSliced) {
      is_fitted = !options_.base && options_.base_goal == BaseGoal::BreakEven;
      design_slices(key, design);
    } else if (design.kind == IndexKind::Encoded) {
      is_fitted = true;
      const Domain& domain = design.domains.emplace_back(domain_within(key, listed));
      std::vector<BucketSet> queries;
      queries.reserve(key.demand.sets.size());
      for (const ValueSet& set : key.demand.sets) queries.push_back(domain.match(set).possible);
      design.layout = std::make_shared<EncodedLayout>(assign_codes(domain.size(), queries));
    } else {
      design.domains.push_back(design.kind == IndexKind::Binned ? domain_within(key, bins, key.demand.sets)
                                                                : domain_within(key, options_.bins.value_or(listed)));
      const uint32_t buckets = design.buckets().size();
      Tree::Levels levels;
      if (design.kind == IndexKind::Hierarchy)
        levels = Tree::balanced_levels(buckets, options_.fanout.value_or(default_fanout));
      design.layout = std::make_shared<TreeLayout>(Tree(buckets, std::move(levels)), options_.cut);
    }
    design.workload_queries = is_fitted ? key.demand.sets.size() : 0;
    return design;
  }

  // Returns the number of possible values from the minimum to the maximum, or nullopt if the type is not stored as a
  // 64-bit integer.
  static std::optional<Int128> span_of(const Key& key) {
    if (key.expr->type.physical() != Physical::Int64) return std::nullopt;
    return key.is_empty() ? 1 : key.profile.max().as<Int128>() - key.profile.min().as<Int128>() + 1;
  }

  // If the base can represent every value counting from zero, the digits are those of the value itself.
  static Domain offsets_within(const Key& key, uint32_t capacity) {
    const auto min = key.is_empty() ? 0 : key.profile.min().as<int64_t>();
    const bool from_zero = min >= 0 && min + *span_of(key) <= capacity;
    return Domain::of_offsets(key.expr->type, from_zero ? 0 : min, capacity);
  }

  Domain domain_for_base(const Key& key, const Base& base) const {
    const uint32_t capacity = capacity_of(base);
    const std::optional<Int128> span = span_of(key);
    if (span && *span <= capacity) return offsets_within(key, capacity);
    const bool is_too_small = key.profile.values ? key.distinct() > capacity
                              : span             ? capacity < max_sliced_buckets
                                                 : capacity < max_listed_buckets;
    if (is_too_small && source_.reports_failures) {
      throw Error(sqlstate::invalid_parameter_value,
                  "option \"base\" is too small: it tells {} values apart, but {} has {}", capacity,
                  expression::to_sql(*key.expr),
                  key.profile.values ? std::to_string(key.distinct())
                  : span             ? fmt::format("a range of {}", static_cast<uint64_t>(*span - 1) + 1.0)
                                     : fmt::format("more than {}", max_listed_buckets));
    }
    return domain_within(key, std::min(capacity, max_listed_buckets));
  }

  Base base_for(const Key& key, uint32_t buckets) const {
    const uint32_t most = max_components(buckets);
    const std::optional<uint32_t> components =
        options_.components ? std::optional(std::min(*options_.components, most)) : std::nullopt;
    const bool is_left_to_us = !components && options_.base_goal == BaseGoal::BreakEven;
    const uint32_t limit = options_.max_bitmaps.value_or(is_left_to_us ? default_max_bitmaps : max_listed_buckets);
    std::optional<Base> base;
    if (options_.base_goal == BaseGoal::Space) {
      base = space_optimal_base(buckets, components.value_or(most));
    } else {
      SelectionMix mix = key.demand.sets.empty() || options_.base_goal == BaseGoal::Time ? SelectionMix{} : key.mix();
      base = break_even_base(buckets, options_.encoding, mix, limit, components);
    }
    if (base && space_of(*base, options_.encoding) <= limit) return *base;
    if (!source_.reports_failures) return space_optimal_base(buckets, most);
    throw Error(sqlstate::invalid_parameter_value, "option \"{}\" is too small for the {} values of {}",
                options_.max_bitmaps ? "max_bitmaps" : "components", buckets, expression::to_sql(*key.expr));
  }

  void design_slices(const Key& key, Design& design) const {
    Base base;
    if (options_.base) {
      base = *options_.base;
      design.domains.push_back(domain_for_base(key, base));
    } else if (const std::optional<Int128> span = span_of(key);
               span && *span <= std::min<Int128>(Int128{key.distinct()} * 5 / 4 + 1, max_sliced_buckets)) {
      base = base_for(key, static_cast<uint32_t>(*span));
      design.domains.push_back(offsets_within(key, capacity_of(base)));
    } else {
      design.domains.push_back(domain_within(key, max_listed_buckets));
      base = base_for(key, design.buckets().size());
    }
    design.layout = std::make_shared<SlicedLayout>(design.buckets().size(), base, options_.encoding);
  }

  // While there are too many paths, the levels with the most values are put into fewer and fewer bins.
  Design design_levels(const expression::Exprs& exprs) const {
    const KeyReader reader(source_, exprs, context_);
    const std::vector<Profile> profiles = profile_keys(reader, exprs);
    Design design{IndexKind::Hierarchy, exprs};
    for (uint32_t buckets = max_listed_buckets; !design.paths; buckets = std::max(buckets / 4, 1U)) {
      design.domains.clear();
      for (size_t level = 0; level < exprs.size(); ++level)
        design.domains.push_back(domain_within({exprs[level], profiles[level]}, buckets));
      const BucketFinder finder(design);
      DistinctValues paths(TypeId::HugeInt);
      reader.for_all_keys([&](const KeyBlock& block, double /*all_entries*/) {
        if (paths.domain()) paths.add(finder.paths_of(block.keys));
      });
      design.paths = paths.domain();
    }
    Tree::Levels levels(exprs.size() - 1);
    const auto* paths = design.paths->listed().data<Int128>();
    for (uint32_t path = 1; path < design.paths->size(); ++path) {
      for (size_t level = 0; level < levels.size(); ++level) {
        const size_t finer_bits = path_step_bits * (levels.size() - level);
        if (paths[path] >> finer_bits != paths[path - 1] >> finer_bits) levels[level].push_back(path);
      }
    }
    design.layout = std::make_shared<TreeLayout>(Tree(design.paths->size(), std::move(levels)), options_.cut);
    return design;
  }

  const IndexSource& source_;
  const RecentConditions& recent_;
  IndexOptions options_;
  QueryContext& context_;
};

}  // namespace

std::vector<Design> design_index(const IndexSource& source, const Definition& definition,
                                 const RecentConditions& recent, QueryContext& context) {
  return Designer(source, definition, recent, context).design(definition.keys);
}

}  // namespace coppice::index
