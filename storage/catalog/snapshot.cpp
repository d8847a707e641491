#include "storage/catalog/snapshot.h"

#include <algorithm>

#include "common/text/names.h"

namespace coppice::storage {

TablePtr Snapshot::find_table(std::string_view name) const {
  const auto found = std::ranges::find_if(tables, [&](const TablePtr& table) { return same_name(table->name, name); });
  return found == tables.end() ? nullptr : *found;
}

TablePtr Snapshot::find_table(TableId id) const {
  const auto found = std::ranges::find(tables, id, &Table::id);
  return found == tables.end() ? nullptr : *found;
}

const View* Snapshot::find_view(std::string_view name) const {
  const auto found = std::ranges::find_if(views, [&](const View& view) { return same_name(view.name, name); });
  return found == views.end() ? nullptr : &*found;
}

bool Snapshot::is_current(const Structure& structure) const {
  return std::ranges::equal(structure.lookups, structure.dimension_versions,
                            [&](const Lookup& lookup, uint64_t version) {
                              const TablePtr dimension = find_table(lookup.table);
                              return dimension && dimension->version == version;
                            });
}

}  // namespace coppice::storage
