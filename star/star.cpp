#include "star/star.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "common/types/value_set.h"
#include "expression/tree/build.h"
#include "star/dimension_index.h"

namespace coppice::star {

using expression::ExprKind;
using storage::StarColumn;

ExprPtr Dimension::column(storage::ColumnId id) const {
  const storage::Column& found = *table->find_column(id);
  return expression::make_column(lookup.key_of(id), found.type, found.name);
}

ExprPtr Dimension::found_condition() const {
  const ExprPtr marker = column(lookup.marker());
  return make_in_set(marker, ValueSet::not_null(marker->type));
}

bool Star::add_dimension(const storage::Lookup& lookup, storage::TablePtr table, QueryContext& context) {
  if (const Dimension* known = find(lookup.id)) return known->lookup == lookup;
  auto index = DimensionIndex::of(*table, lookup, context);
  if (!index->is_unique()) return false;
  Dimension dimension{lookup, std::move(table), std::move(index), lookup.id, {}};
  if (const Dimension* root = lookup.fact_column() == 0 ? sole_root(lookup.probes()) : nullptr) {
    ByteWriter path;
    for (const ColumnKey key : column_keys_of(lookup.probes())) path.text(dimension_of(key)->path);
    path.text(lookup.signature());
    path.count(dimension.table->version);
    dimension.root = root->lookup.id;
    dimension.path = path.take();
  }
  dimensions.push_back(std::move(dimension));
  return true;
}

const storage::Lookup* Star::add_dimensions(std::span<const storage::Lookup> lookups, const storage::Snapshot& snapshot,
                                            QueryContext& context) {
  for (const storage::Lookup& lookup : lookups) {
    const storage::TablePtr table = snapshot.find_table(lookup.table);
    const auto exists = [&](const storage::Lookup::Key& key) {
      return table->find_column(key.column) && has_columns_of(key.probe);
    };
    if (!table || !std::ranges::all_of(lookup.keys, exists) || !add_dimension(lookup, table, context)) return &lookup;
  }
  return nullptr;
}

Star Star::narrowed_to(const Exprs& exprs) const {
  Star narrow{fact};
  std::vector<ColumnKey> needed = column_keys_of(exprs);
  for (auto dimension = dimensions.rbegin(); dimension != dimensions.rend(); ++dimension) {
    if (std::ranges::none_of(needed, [&](ColumnKey key) { return StarColumn::of(key).lookup == dimension->lookup.id; }))
      continue;
    narrow.dimensions.insert(narrow.dimensions.begin(), *dimension);
    std::ranges::copy(column_keys_of(dimension->lookup.probes()), std::back_inserter(needed));
  }
  return narrow;
}

std::vector<storage::Lookup> Star::lookups() const {
  std::vector<storage::Lookup> all(dimensions.size());
  std::ranges::transform(dimensions, all.begin(), &Dimension::lookup);
  return all;
}

const Dimension* Star::find(storage::LookupId id) const {
  for (const Dimension& dimension : dimensions) {
    if (dimension.lookup.id == id) return &dimension;
  }
  return nullptr;
}

bool Star::has(const storage::Lookup& lookup) const {
  const Dimension* dimension = find(lookup.id);
  return dimension && dimension->lookup == lookup;
}

bool Star::has_columns_of(const ExprPtr& expr) const {
  if (expr->kind != ExprKind::Column) {
    return std::ranges::all_of(expr->children, [&](const ExprPtr& child) { return has_columns_of(child); });
  }
  const auto [lookup, id] = StarColumn::of(expr->column);
  if (lookup == storage::LookupId::None) return fact->find_column(id) != nullptr;
  const Dimension* dimension = find(lookup);
  return dimension && dimension->table->find_column(id);
}

const Dimension* Star::dimension_of(ColumnKey key) const {
  if (!storage::is_looked_up(key)) return nullptr;
  if (const Dimension* dimension = find(StarColumn::of(key).lookup)) return dimension;
  throw Bug("a column is read through a look-up that its star lacks");
}

const Dimension* Star::root_of(ColumnKey key) const {
  const Dimension* dimension = dimension_of(key);
  return dimension ? find(dimension->root) : nullptr;
}

const storage::Column& Star::column(ColumnKey key) const {
  const Dimension* dimension = dimension_of(key);
  if (const auto* found = (dimension ? dimension->table : fact)->find_column(StarColumn::of(key).column)) return *found;
  throw Bug("a column is read that its table lacks");
}

const Dimension* Star::sole_root(const Exprs& exprs) const {
  if (dimensions.empty()) return nullptr;
  const std::vector<ColumnKey> keys = column_keys_of(exprs);
  const Dimension* root = keys.empty() ? nullptr : root_of(keys[0]);
  return std::ranges::all_of(keys, [&](ColumnKey key) { return root_of(key) == root; }) ? root : nullptr;
}

const Dimension* Star::tested_for_match(const expression::Expr& condition) const {
  if (condition.kind != ExprKind::InSet || condition.children[0]->kind != ExprKind::Column) return nullptr;
  const ColumnKey key = condition.children[0]->column;
  const Dimension* dimension = dimension_of(key);
  const bool tests_null =
      condition.set->has_null() ? condition.set->ranges().empty() : condition.set->has_every_value();
  return dimension && tests_null && key == dimension->lookup.key_of(dimension->lookup.marker()) ? dimension : nullptr;
}

std::string join_text(const Dimension& dimension, const std::function<std::string(const ExprPtr&)>& text_of) {
  std::string text;
  for (const storage::Lookup::Key& key : dimension.lookup.keys) {
    const ExprKind kind = key.probe->kind;
    const bool is_bare = kind == ExprKind::Column || kind == ExprKind::Cast;
    text += fmt::format("{}{} {} {}", text.empty() ? "" : " AND ",
                        is_bare ? text_of(key.probe) : "(" + text_of(key.probe) + ")",
                        key.null_safe ? "IS NOT DISTINCT FROM" : "=", text_of(dimension.column(key.column)));
  }
  return text;
}

std::vector<ColumnKey> column_keys_of(const Exprs& exprs) {
  std::vector<ColumnKey> keys;
  for (const ExprPtr& column : columns_of(exprs)) keys.push_back(column->column);
  return keys;
}

bool has_parameter(const expression::Expr& expr) {
  return expr.kind == ExprKind::Parameter ||
         std::ranges::any_of(expr.children, [](const ExprPtr& child) { return has_parameter(*child); });
}

bool can_evaluate_speculatively(const expression::Expr& expr) {
  return !can_fail(expr) && !is_volatile(expr) && !has_parameter(expr);
}

uint64_t count_rows(const std::vector<storage::SegmentRows>& rows) {
  uint64_t count = 0;
  for (const storage::SegmentRows& part : rows) count += part.only ? part.only->count() : part.end - part.begin;
  return count;
}

}  // namespace coppice::star
