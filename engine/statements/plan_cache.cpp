#include "engine/statements/plan_cache.h"

#include <algorithm>
#include <list>
#include <mutex>
#include <string>
#include <string_view>
#include <unordered_map>

#include "common/types/hash.h"
#include "planner/binder/bind.h"

namespace coppice::engine {
namespace {

/// A longer statement is a bulk insert or a long list, which seldom comes twice in the same shape.
constexpr size_t most_cached_tokens = 4096;

/// For statements of one shape that differ in a literal which decides the plan, such as the unit of a date_trunc.
constexpr size_t most_variants = 16;

/// A bound statement, and what it is right for.
struct Variant {
  planner::Binding binding;
  std::vector<Value> fixed_values;  ///< one for each of the binding's fixed slots
  uint64_t catalog_version = 0;
  size_t bytes = 0;

  bool serves(std::span<const Value> literals) const {
    // Equal values can still differ: -0.0 is not printed as 0.0 is.
    const auto is_identical = [&](uint32_t slot, const Value& value) {
      return literals[slot] == value && literals[slot].as<Int128>() == value.as<Int128>();
    };
    return std::ranges::equal(binding.fixed_slots, fixed_values, is_identical);
  }
};
using VariantPtr = std::shared_ptr<const Variant>;

VariantPtr make_variant(planner::Binding binding, std::span<const Value> literals, uint64_t catalog_version) {
  constexpr size_t bytes_per_node = 250;
  Variant variant{std::move(binding), {}, catalog_version};
  variant.bytes = variant.binding.nodes * bytes_per_node;
  for (const uint32_t slot : variant.binding.fixed_slots) {
    variant.fixed_values.push_back(literals[slot]);
    // The text is here, and in the plan.
    variant.bytes += sizeof(Value) + 2 * literals[slot].as<std::string_view>().size();
  }
  return std::make_shared<const Variant>(std::move(variant));
}

struct ShapeHash {
  size_t operator()(std::string_view shape) const { return hash_of(shape); }
};

}  // namespace

class PlanCache::Entries {
 public:
  explicit Entries(size_t capacity_bytes) : capacity_bytes_(capacity_bytes) {}

  VariantPtr find(std::string_view shape, std::span<const Value> literals, uint64_t catalog_version) {
    const std::lock_guard lock(mutex_);
    if (const auto found = by_shape_.find(shape); found != by_shape_.end()) {
      for (const VariantPtr& variant : found->second->variants) {
        if (variant->catalog_version != catalog_version || !variant->serves(literals)) continue;
        recent_.splice(recent_.begin(), recent_, found->second);
        ++statistics_.hits;
        return variant;
      }
    }
    ++statistics_.misses;
    return nullptr;
  }

  void add(std::string shape, VariantPtr variant) {
    if (variant->bytes + shape.size() > capacity_bytes_) return;
    const std::lock_guard lock(mutex_);
    if (const auto found = by_shape_.find(shape); found != by_shape_.end()) {
      recent_.splice(recent_.begin(), recent_, found->second);
    } else {
      recent_.push_front({std::move(shape)});
      by_shape_.emplace(recent_.front().shape, recent_.begin());
      statistics_.bytes += recent_.front().shape.size();
    }
    Entry& entry = recent_.front();
    while (!entry.variants.empty() && (entry.variants.size() == most_variants ||
                                       entry.variants.front()->catalog_version < variant->catalog_version)) {
      drop_oldest_variant(entry);
    }
    ++statistics_.entries;
    statistics_.bytes += variant->bytes;
    entry.variants.push_back(std::move(variant));
    while (statistics_.bytes > capacity_bytes_) drop_least_recent();
  }

  Statistics statistics() const {
    const std::lock_guard lock(mutex_);
    return statistics_;
  }

 private:
  struct Entry {
    std::string shape;
    std::vector<VariantPtr> variants;  ///< the oldest first
  };

  void drop_oldest_variant(Entry& entry) {
    --statistics_.entries;
    statistics_.bytes -= entry.variants.front()->bytes;
    entry.variants.erase(entry.variants.begin());
  }

  void drop_least_recent() {
    Entry& entry = recent_.back();
    drop_oldest_variant(entry);
    if (!entry.variants.empty()) return;
    statistics_.bytes -= entry.shape.size();
    by_shape_.erase(entry.shape);
    recent_.pop_back();
  }

  size_t capacity_bytes_;
  mutable std::mutex mutex_;  ///< guards all below
  std::list<Entry> recent_;   ///< the most recently used first
  std::unordered_map<std::string_view, std::list<Entry>::iterator, ShapeHash> by_shape_;
  Statistics statistics_;
};

PlanCache::PlanCache(std::vector<planner::SystemTable> system_tables, size_t capacity_bytes)
    : system_tables_(std::move(system_tables)), entries_(std::make_unique<Entries>(capacity_bytes)) {}

PlanCache::~PlanCache() = default;

planner::BoundStatement PlanCache::bind(const parser::StatementText& statement, std::span<const Value> parameters,
                                        const storage::Snapshot& snapshot, const planner::BindOptions& options,
                                        bool* may_fail_needlessly) {
  const parser::ScannedStatement scanned = parser::scan_statement(statement, parameters);
  const auto filled = [&](const planner::Binding& binding, planner::BoundStatement bound) {
    if (may_fail_needlessly != nullptr) *may_fail_needlessly = binding.may_fail_needlessly;
    planner::fill_parameters(bound, scanned.literals);
    return bound;
  };
  if (scanned.tokens.size() > most_cached_tokens || options.is_cautious) {
    planner::Binding binding = bind_statement(scanned, snapshot, system_tables_, planner::Literals::Constants, options);
    return filled(binding, std::move(binding.statement));
  }

  std::string shape = parser::shape_of(scanned);
  // Every token ends with a zero byte or has a fixed length, so these suffixes cannot be taken for one.
  if (!options.time_zone.is_utc()) shape += std::to_string(options.time_zone.id());
  if (options.has_postgres_types) shape += '+';
  VariantPtr variant = entries_->find(shape, scanned.literals, snapshot.catalog_version);
  if (!variant) {
    planner::Binding binding =
        bind_statement(scanned, snapshot, system_tables_, planner::Literals::Parameters, options);
    if (!planner::is_reusable(binding.statement)) return filled(binding, std::move(binding.statement));
    variant = make_variant(std::move(binding), scanned.literals, snapshot.catalog_version);
    entries_->add(std::move(shape), variant);
  }
  return filled(variant->binding, planner::copy_of(variant->binding.statement));
}

PlanCache::Statistics PlanCache::statistics() const {
  return entries_->statistics();
}

}  // namespace coppice::engine
