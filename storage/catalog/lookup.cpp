#include "storage/catalog/lookup.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "common/types/hash.h"
#include "expression/tree/build.h"
#include "expression/tree/serialize.h"

namespace coppice::storage {
namespace {

using expression::ExprKind;
using expression::ExprPtr;

// Ids start above the column ids that format 1 used in their place. The highest number is reserved for the planner.
constexpr uint32_t first_lookup_id = uint32_t{1} << 31;
constexpr uint32_t lookup_id_count = UINT32_MAX - first_lookup_id;

/// Strips column names, so that renaming a column does not change a look-up's identity.
ExprPtr without_names(const ExprPtr& expr) {
  return replace(expr, [](const ExprPtr& node) {
    return node->kind == ExprKind::Column ? expression::make_column(node->column, node->type, "") : nullptr;
  });
}

}  // namespace

Lookup Lookup::make(TableId table, std::vector<Key> keys) {
  std::ranges::stable_sort(keys, {}, &Key::column);
  Lookup lookup{LookupId::None, table, std::move(keys)};
  lookup.id = static_cast<LookupId>(first_lookup_id + hash_of(lookup.signature()) % lookup_id_count);
  return lookup;
}

Lookup Lookup::read(ByteReader& in) {
  Lookup lookup{static_cast<LookupId>(in.count()), static_cast<TableId>(in.count()), {}};
  for (uint64_t left = in.count(); left > 0; --left) {
    lookup.keys.push_back({expression::read_expr(in), static_cast<ColumnId>(in.count()), in.count() != 0});
  }
  if (lookup.keys.empty() || lookup.id == LookupId::None)
    throw Error(sqlstate::data_corrupted, "a stored join is damaged");
  return lookup;
}

void Lookup::write(ByteWriter& out) const {
  out.count(static_cast<uint32_t>(id));
  out.count(table);
  out.count(keys.size());
  for (const Key& key : keys) {
    write_expr(out, *key.probe);
    out.count(key.column);
    out.count(key.null_safe);
  }
}

ColumnId Lookup::marker() const {
  const auto strict = std::ranges::find(keys, false, &Key::null_safe);
  return strict != keys.end() ? strict->column : row_id_column;
}

ColumnId Lookup::fact_column() const {
  const expression::Expr& probe = *keys[0].probe;
  const bool is_simple = keys.size() == 1 && probe.kind == ExprKind::Column && !is_looked_up(probe.column);
  return is_simple ? StarColumn::of(probe.column).column : 0;
}

expression::Exprs Lookup::probes() const {
  expression::Exprs exprs(keys.size());
  std::ranges::transform(keys, exprs.begin(), &Key::probe);
  return exprs;
}

std::vector<ColumnId> Lookup::columns() const {
  std::vector<ColumnId> ids;
  for (const ExprPtr& column : columns_of(probes())) ids.push_back(StarColumn::of(column->column).column);
  for (const Key& key : keys) ids.push_back(key.column);
  return ids;
}

// Column ids are unique across tables, so the keys also identify the table.
std::string Lookup::signature() const {
  ByteWriter out;
  for (const Key& key : keys) {
    out.count(uint64_t{key.column} * 4 + (key.null_safe ? 2 : 0) + (key.probe->kind == ExprKind::Column ? 1 : 0));
    key.probe->kind == ExprKind::Column ? out.count(key.probe->column) : write_expr(out, *without_names(key.probe));
  }
  return out.take();
}

ExprPtr upgrade_column_keys(const ExprPtr& expr, std::span<const Lookup> lookups) {
  return replace(expr, [&](const ExprPtr& node) -> ExprPtr {
    if (node->kind != ExprKind::Column || !is_looked_up(node->column)) return nullptr;
    const auto [id, column] = StarColumn::of(node->column);
    const auto lookup = std::ranges::find(lookups, static_cast<ColumnId>(id), &Lookup::fact_column);
    return lookup == lookups.end() ? nullptr : expression::make_column(lookup->key_of(column), node->type, node->name);
  });
}

}  // namespace coppice::storage
