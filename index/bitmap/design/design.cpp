#include "index/bitmap/design/design.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "common/runtime/error.h"
#include "expression/evaluation/evaluator.h"
#include "expression/tree/serialize.h"
#include "index/bitmap/kinds/encoded/encoded_layout.h"
#include "index/bitmap/kinds/hierarchy/tree_layout.h"
#include "index/bitmap/kinds/sliced/sliced_layout.h"

namespace coppice::index {
namespace {

void add_outliers_as_candidates(const Domain& domain, BucketMatch& match) {
  add_buckets(match.possible, domain.outlier_bucket(), domain.outlier_bucket());
  add_buckets(match.candidates, domain.outlier_bucket(), domain.outlier_bucket());
}

BucketSet paths_through(const Design& design, size_t level, const BucketSet& buckets) {
  if (buckets.empty()) return {};
  std::vector<uint8_t> is_wanted(design.domains[level].outlier_bucket() + 1);
  for (const auto& [first, last] : buckets) std::fill(&is_wanted[first], &is_wanted[last] + 1, 1);
  const auto* paths = design.paths->listed().data<Int128>();
  BucketSet found;
  for (uint32_t path = 0; path < design.paths->size(); ++path) {
    if (is_wanted[step_of_path(paths[path], level, design.keys.size())] != 0) add_buckets(found, path, path);
  }
  return found;
}

// Maps a match on the buckets of one key to the buckets of the design. If an outlier can stand for a new path, or for a
// row on which the key's expression failed, it may have any value and needs a candidate check.
BucketMatch lift(const Design& design, size_t level, BucketMatch match) {
  if (design.paths)
    match = {paths_through(design, level, match.possible), paths_through(design, level, match.candidates)};
  if (design.paths || expression::can_fail(*design.keys[level])) add_outliers_as_candidates(design.buckets(), match);
  return match;
}

// A node covers the paths with a common prefix, so that prefix is its label.
std::string label_of_paths(const Design& design, ClosedRange buckets) {
  if (buckets.first >= design.paths->size()) return design.paths->label(buckets);
  const auto* paths = design.paths->listed().data<Int128>();
  std::string label;
  for (size_t level = 0, levels = design.keys.size(); level < levels; ++level) {
    const uint32_t step = step_of_path(paths[buckets.first], level, levels);
    if (step != step_of_path(paths[buckets.last], level, levels)) break;
    label += (level == 0 ? "" : "/") + design.domains[level].label({step, step});
  }
  return label;
}

bool has_valid_paths(const Design& design) {
  if (design.paths->form() != Domain::Form::Values || design.paths->type() != TypeId::HugeInt) return false;
  const auto* paths = design.paths->listed().data<Int128>();
  for (size_t level = 0, levels = design.keys.size(); level < levels; ++level) {
    const auto exists = [&](Int128 path) { return step_of_path(path, level, levels) <= design.domains[level].size(); };
    if (!std::all_of(paths, paths + design.paths->size(), exists)) return false;
  }
  return true;
}

}  // namespace

Design Design::read(ByteReader& in) {
  Design design{in.fixed<IndexKind>()};
  design.workload_queries = in.count();
  bool is_valid = design.kind > IndexKind::Auto && design.kind <= IndexKind::Hierarchy;
  for (uint64_t count = in.count(); count > 0; --count) {
    design.keys.push_back(expression::read_expr(in));
    design.domains.push_back(Domain::read(in));
    is_valid &= design.keys.back()->type == design.domains.back().type();
  }
  if (design.keys.size() > 1) design.paths = Domain::read(in);
  if (!is_valid || design.keys.empty() || design.keys.size() > max_levels || (design.paths && !has_valid_paths(design)))
    throw Error(sqlstate::data_corrupted, "an index has a malformed design");
  const uint32_t buckets = design.buckets().size();
  design.layout = design.kind == IndexKind::BitSliced ? SlicedLayout::read(in, buckets)
                  : design.kind == IndexKind::Encoded ? EncodedLayout::read(in, buckets)
                                                      : TreeLayout::read(in, buckets);
  return design;
}

void Design::write(ByteWriter& out) const {
  out.fixed(kind);
  out.count(workload_queries);
  out.count(keys.size());
  for (size_t level = 0; level < keys.size(); ++level) {
    expression::write_expr(out, *keys[level]);
    domains[level].write(out);
  }
  if (paths) paths->write(out);
  layout->write(out);
}

BucketMatch Design::match(size_t level, const ValueSet& set) const {
  return lift(*this, level, domains[level].match(set));
}

std::optional<BucketMatch> Design::match_by_evaluation(size_t level, const expression::ExprPtr& condition) const {
  const expression::Expr& key = *keys[level];
  const Domain& domain = domains[level];
  // Doubles and intervals that compare equal can still differ, for example as text, and the domain lists only one of
  // them.
  if (key.kind != expression::ExprKind::Column || domain.form() != Domain::Form::Values || key.type == TypeId::Double ||
      key.type == TypeId::Interval)
    return std::nullopt;
  const expression::Exprs columns = expression::columns_of({condition});
  if (columns.size() != 1 || columns[0]->column != key.column || expression::can_fail(*condition) ||
      expression::is_volatile(*condition))
    return std::nullopt;
  std::vector<uint32_t> buckets(domain.size() + 1, no_row);
  std::iota(buckets.begin(), buckets.end() - 1, 0);
  const Batch values{{domain.listed().gather_or_null(buckets)}, buckets.size()};
  buckets.resize(expression::Evaluator(condition, std::array{key.column}).select(values, buckets.data()));
  BucketMatch match;
  for (const uint32_t bucket : buckets) add_buckets(match.possible, bucket, bucket);
  add_outliers_as_candidates(domain, match);
  return lift(*this, level, std::move(match));
}

std::string Design::describe() const {
  std::string names;
  for (const expression::ExprPtr& key : keys) names += (names.empty() ? "" : ", ") + expression::to_sql(*key);
  return fmt::format("{} ({}): {}, {}{}", name_of(kind), names,
                     paths ? fmt::format("{} paths", paths->size()) : buckets().describe(), layout->describe(),
                     workload_queries == 0 ? "" : fmt::format(", fitted to {} conditions", workload_queries));
}

std::string Design::name_of_bitmap(uint32_t bitmap) const {
  return layout->name_of_bitmap(
      bitmap, [&](ClosedRange range) { return paths ? label_of_paths(*this, range) : buckets().label(range); });
}

BucketFinder::BucketFinder(const Design& design) : levels_(design.domains.begin(), design.domains.end()) {
  if (design.paths) paths_.emplace(*design.paths);
}

TrackedVector<uint32_t> BucketFinder::buckets_of(std::span<const Vector> keys) const {
  return paths_ ? paths_->locate(paths_of(keys)) : levels_.front().locate(keys.front());
}

Vector BucketFinder::paths_of(std::span<const Vector> keys) const {
  Vector paths(TypeId::HugeInt, keys.front().size());
  auto* out = paths.mutable_data<Int128>();
  std::fill_n(out, paths.size(), 0);
  for (size_t level = 0; level < levels_.size(); ++level) {
    const TrackedVector<uint32_t> steps = levels_[level].locate(keys[level]);
    for (size_t row = 0; row < steps.size(); ++row) out[row] = out[row] << path_step_bits | steps[row];
  }
  return paths;
}

}  // namespace coppice::index
