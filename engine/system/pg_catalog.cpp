#include "engine/system/pg_catalog.h"

#include <algorithm>
#include <string>

#include "common/text/value_text.h"
#include "common/types/hash.h"
#include "engine/structures/cubes.h"
#include "engine/structures/indexes.h"
#include "engine/system/row_collector.h"

namespace coppice::engine {
namespace {

using Row = std::vector<Value>;
using RowList = std::vector<Row>;

// These oids are PostgreSQL's own.
constexpr int64_t catalog_schema = 11;
constexpr int64_t public_schema = 2200;
constexpr int64_t owner = 10;
constexpr int64_t numeric_type = 1700;
constexpr int64_t first_user_oid = 16384;

struct ListedType {
  TypeId id;
  int64_t oid;
  const char* name;
  const char* sql_name;
  int64_t bytes;
  int64_t array_oid;
};

constexpr ListedType types[] = {
    {TypeId::Boolean, 16, "bool", "boolean", 1, 1000},
    {TypeId::BigInt, 20, "int8", "bigint", 8, 1016},
    {TypeId::SmallInt, 21, "int2", "smallint", 2, 1005},
    {TypeId::Integer, 23, "int4", "integer", 4, 1007},
    {TypeId::Varchar, 25, "text", "text", -1, 1009},
    {TypeId::Double, 701, "float8", "double precision", 8, 1022},
    {TypeId::Date, 1082, "date", "date", 4, 1182},
    {TypeId::Timestamp, 1114, "timestamp", "timestamp without time zone", 8, 1115},
    {TypeId::Interval, 1186, "interval", "interval", 16, 1187},
    {TypeId::Decimal, numeric_type, "numeric", "numeric", -1, 1231},
    {TypeId::TimestampTz, 1184, "timestamptz", "timestamp with time zone", 8, 1185},
    {TypeId::Time, 1083, "time", "time without time zone", 8, 1183},
    {TypeId::Uuid, 2950, "uuid", "uuid", 16, 2951},
    {TypeId::Bytea, 17, "bytea", "bytea", -1, 1001},
    {TypeId::Json, 114, "json", "json", -1, 199},
    {TypeId::Jsonb, 3802, "jsonb", "jsonb", -1, 3807},
};

Value number(int64_t value) {
  return Value::bigint(value);
}

/// An object keeps its oid for as long as it exists, since a client asks about it in several queries.
enum class Object : uint8_t { Table, PrimaryKeyIndex, PrimaryKey, Structure };

int64_t oid_of(Object kind, uint32_t id) {
  return first_user_oid + int64_t{id} * 4 + static_cast<int64_t>(kind);
}

/// A view has no id, so its oid comes from its name.
int64_t oid_of(const storage::View& view) {
  constexpr uint64_t first_view_oid = uint64_t{1} << 30;
  return static_cast<int64_t>(first_view_oid + hash_of(view.name) % first_view_oid);
}

struct Catalog {
  const storage::Snapshot& snapshot;
  const CatalogTable::ViewColumns& columns_of;
};

/// Calls `visit` with the oid, the position from 1 and the definition of each column of each table and view.
void for_each_column(const Catalog& catalog,
                     const std::function<void(int64_t, int64_t, const storage::Column&)>& visit) {
  const auto visit_all = [&](int64_t oid, const std::vector<storage::Column>& columns) {
    int64_t position = 0;
    for (const storage::Column& column : columns) visit(oid, ++position, column);
  };
  for (const storage::TablePtr& table : catalog.snapshot.tables)
    visit_all(oid_of(Object::Table, table->id), table->columns);
  for (const storage::View& view : catalog.snapshot.views) visit_all(oid_of(view), catalog.columns_of(view));
}

/// A primary key, an index or a cube.
struct ListedIndex {
  int64_t oid;
  std::string name;
  const storage::Table& table;
  bool is_primary_key;
};

std::vector<ListedIndex> indexes_of(const storage::Snapshot& snapshot) {
  std::vector<ListedIndex> indexes;
  for (const storage::TablePtr& table : snapshot.tables) {
    if (!table->primary_key.empty())
      indexes.push_back({oid_of(Object::PrimaryKeyIndex, table->id), table->name + "_pkey", *table, true});
    for (const storage::StructurePtr& structure : table->structures) {
      indexes.push_back({oid_of(Object::Structure, structure->id), structure->name, *table, false});
    }
  }
  return indexes;
}

RowList class_rows(const Catalog& catalog);

RowList namespace_rows(const Catalog& /*catalog*/) {
  return {{number(catalog_schema), text("pg_catalog")}, {number(public_schema), text("public")}};
}

RowList role_rows(const Catalog& /*catalog*/) {
  return {{number(owner), text("coppice")}};
}

RowList type_rows(const Catalog& /*catalog*/) {
  RowList rows;
  for (const ListedType& type : types) {
    rows.push_back({number(type.oid), text(type.name), number(type.bytes), number(0), number(type.array_oid)});
    rows.push_back(
        {number(type.array_oid), text(std::string("_") + type.name), number(-1), number(type.oid), number(0)});
  }
  return rows;
}

RowList attribute_rows(const Catalog& catalog) {
  RowList rows;
  for_each_column(catalog, [&](int64_t relation, int64_t position, const storage::Column& column) {
    const bool is_array = column.type.id == TypeId::Array;
    const Type type = is_array ? column.type.element() : column.type;
    const ListedType& listed = *std::ranges::find(
        types, type.id == TypeId::HugeInt || type.id == TypeId::Numeric ? TypeId::Decimal : type.id, &ListedType::id);
    const int64_t modifier = type.id == TypeId::Decimal ? (type.precision << 16 | type.scale) + 4 : -1;
    rows.push_back({number(relation), text(column.name), number(position),
                    number(is_array ? listed.array_oid : listed.oid), number(modifier),
                    number(is_array ? -1 : listed.bytes), Value::boolean(column.not_null),
                    Value::boolean(!column.default_value.is_null())});
  });
  return rows;
}

RowList default_rows(const Catalog& catalog) {
  RowList rows;
  for_each_column(catalog, [&](int64_t relation, int64_t position, const storage::Column& column) {
    if (!column.default_value.is_null())
      rows.push_back({number(relation), number(position), text(to_sql(column.default_value))});
  });
  return rows;
}

RowList listed_index_rows(const Catalog& catalog) {
  RowList rows;
  for (const ListedIndex& index : indexes_of(catalog.snapshot)) {
    const Value is_key = Value::boolean(index.is_primary_key);
    rows.push_back({number(index.oid), number(oid_of(Object::Table, index.table.id)), is_key, is_key});
  }
  return rows;
}

RowList constraint_rows(const Catalog& catalog) {
  RowList rows;
  for (const ListedIndex& index : indexes_of(catalog.snapshot)) {
    if (!index.is_primary_key) continue;
    rows.push_back({number(oid_of(Object::PrimaryKey, index.table.id)), text(index.name),
                    number(oid_of(Object::Table, index.table.id)), number(index.oid)});
  }
  return rows;
}

/// The name and the definition of each index and cube.
std::vector<std::pair<Value, Value>> structure_definitions(const storage::Snapshot& snapshot) {
  const auto position = [](const std::vector<Field>& fields, std::string_view name) {
    return std::ranges::find(fields, name, &Field::name) - fields.begin();
  };
  std::vector<std::pair<Value, Value>> found;
  const std::vector<Field> of_indexes = index_fields();
  for (const Row& row : index_rows(snapshot))
    found.emplace_back(row[position(of_indexes, "name")], row[position(of_indexes, "definition")]);
  const std::vector<Field> of_cubes = cube_fields();
  const Batch cubes = cube_rows(snapshot);
  for (size_t row = 0; row < cubes.rows; ++row) {
    found.emplace_back(cubes.columns[position(of_cubes, "name")].value(row),
                       cubes.columns[position(of_cubes, "definition")].value(row));
  }
  return found;
}

RowList definition_rows(const Catalog& catalog) {
  RowList rows;
  for (const ListedType& type : types) {
    rows.push_back({number(type.oid), text(type.sql_name)});
    rows.push_back({number(type.array_oid), text(std::string(type.sql_name) + "[]")});
  }
  for (const storage::View& view : catalog.snapshot.views) rows.push_back({number(oid_of(view)), text(view.query)});
  const auto structures = structure_definitions(catalog.snapshot);
  for (const ListedIndex& index : indexes_of(catalog.snapshot)) {
    if (index.is_primary_key) {
      std::string columns;
      for (const storage::ColumnId id : index.table.primary_key)
        columns.append(columns.empty() ? "(" : ", ").append(quote_name(index.table.find_column(id)->name));
      rows.push_back({number(index.oid), text(columns + ")")});
      rows.push_back({number(oid_of(Object::PrimaryKey, index.table.id)), text("PRIMARY KEY " + columns + ")")});
    } else if (const auto found = std::ranges::find(structures, text(index.name), &std::pair<Value, Value>::first);
               found != structures.end()) {
      rows.push_back({number(index.oid), found->second});
    }
  }
  return rows;
}

/// Columns are written `name:kind`, the kind being one of n(umber), t(ext), b(oolean) and a(rray). Those that `rows`
/// gives come first. Each of the rest is the same in every row: `=value` where it has one, and otherwise NULL.
struct Listing {
  const char* name;
  int64_t oid;
  std::string_view columns;
  RowList (*rows)(const Catalog&) = nullptr;  ///< null for what Coppice has none of
};

constexpr Listing listings[] = {
    {"pg_class", 1259,
     "oid:n relname:t relnamespace:n relkind:t relhasindex:b reltuples:n relowner:n=10 relam:n=0 relchecks:n=0 "
     "relhasrules:b=f relhastriggers:b=f relhassubclass:b=f relrowsecurity:b=f relforcerowsecurity:b=f "
     "relispartition:b=f reltablespace:n=0 reloftype:n=0 reltoastrelid:n=0 relpersistence:t=p relreplident:t=d "
     "relpartbound:t reloptions:a relacl:a",
     class_rows},
    {"pg_namespace", 2615, "oid:n nspname:t nspowner:n=10 nspacl:a", namespace_rows},
    {"pg_roles", 12000, "oid:n rolname:t", role_rows},
    {"pg_type", 1247,
     "oid:n typname:t typlen:n typelem:n typarray:n typnamespace:n=11 typtype:t=b typnotnull:b=f typtypmod:n=-1 "
     "typbasetype:n=0 typrelid:n=0 typcollation:n=0 typdelim:t=,",
     type_rows},
    {"pg_attribute", 1249,
     "attrelid:n attname:t attnum:n atttypid:n atttypmod:n attlen:n attnotnull:b atthasdef:b attisdropped:b=f "
     "attcollation:n=0 attidentity:t= attgenerated:t=",
     attribute_rows},
    {"pg_attrdef", 2604, "adrelid:n adnum:n adbin:t", default_rows},
    {"pg_index", 2610,
     "indexrelid:n indrelid:n indisprimary:b indisunique:b indisclustered:b=f indisvalid:b=t indisreplident:b=f "
     "indpred:t",
     listed_index_rows},
    {"pg_constraint", 2606,
     "oid:n conname:t conrelid:n conindid:n contype:t=p connamespace:n=2200 condeferrable:b=f condeferred:b=f "
     "confrelid:n=0 conparentid:n=0",
     constraint_rows},
    // PostgreSQL has no such table. It holds what format_type, pg_get_viewdef and the like return.
    {"pg_definition", 12001, "oid:n definition:t", definition_rows},
    {"pg_am", 2601, "oid:n amname:t"},
    {"pg_collation", 3456, "oid:n collname:t"},
    {"pg_description", 2609, "objoid:n classoid:n objsubid:n description:t"},
    {"pg_inherits", 2611, "inhrelid:n inhparent:n inhseqno:n inhdetachpending:b"},
    {"pg_policy", 3256, "oid:n polname:t polrelid:n polcmd:t polpermissive:b polroles:a polqual:t polwithcheck:t"},
    {"pg_publication", 6104, "oid:n pubname:t puballtables:b"},
    {"pg_publication_namespace", 6237, "oid:n pnpubid:n pnnspid:n"},
    {"pg_publication_rel", 6106, "oid:n prpubid:n prrelid:n prqual:t prattrs:a"},
    {"pg_statistic_ext", 3381, "oid:n stxrelid:n stxname:t stxnamespace:n stxstattarget:n stxkeys:a stxkind:a"},
};

RowList class_rows(const Catalog& catalog) {
  RowList rows;
  const auto add = [&](int64_t oid, std::string_view name, int64_t schema, const char* kind, bool has_index = false,
                       int64_t row_count = -1) {
    rows.push_back({number(oid), text(name), number(schema), text(kind), Value::boolean(has_index), number(row_count)});
  };
  for (const storage::TablePtr& table : catalog.snapshot.tables) {
    add(oid_of(Object::Table, table->id), table->name, public_schema, "r",
        !table->primary_key.empty() || !table->structures.empty(), static_cast<int64_t>(table->row_count()));
  }
  for (const storage::View& view : catalog.snapshot.views) add(oid_of(view), view.name, public_schema, "v");
  for (const ListedIndex& index : indexes_of(catalog.snapshot)) add(index.oid, index.name, public_schema, "i");
  for (const Listing& listing : listings) add(listing.oid, listing.name, catalog_schema, "v");
  return rows;
}

CatalogTable make_table(const Listing& listing) {
  std::vector<Field> fields;
  Row constants;
  for (std::string_view rest = listing.columns; !rest.empty();) {
    const std::string_view column = rest.substr(0, rest.find(' '));
    rest.remove_prefix(std::min(column.size() + 1, rest.size()));
    const size_t colon = column.find(':');
    constexpr TypeId kinds[] = {TypeId::BigInt, TypeId::Varchar, TypeId::Boolean, TypeId::Null};
    const Type type = kinds[std::string_view("ntba").find(column[colon + 1])];
    fields.push_back({std::string(column.substr(0, colon)), type});
    constants.push_back(column.size() > colon + 2 ? parse_value(column.substr(colon + 3), type) : Value::null(type));
  }
  return {
      {std::string("pg_catalog.") + listing.name, fields},
      [&listing, fields, constants](const storage::Snapshot& snapshot, const CatalogTable::ViewColumns& columns_of) {
        RowCollector collector(fields);
        for (Row& row : listing.rows ? listing.rows({snapshot, columns_of}) : RowList()) {
          row.insert(row.end(), constants.begin() + std::ssize(row), constants.end());
          collector.add(row);
        }
        return collector.finish();
      }};
}

}  // namespace

const std::vector<CatalogTable>& pg_catalog_tables() {
  static const std::vector<CatalogTable> tables = [] {
    std::vector<CatalogTable> all;
    for (const Listing& listing : listings) all.push_back(make_table(listing));
    return all;
  }();
  return tables;
}

}  // namespace coppice::engine
