#include <gtest/gtest.h>

#include "tests/support/sessions.h"

namespace coppice::engine {
namespace {

class PgCatalog : public testing::Test {
 protected:
  PgCatalog() {
    rows(
        "CREATE TABLE Sales (id BIGINT, line INTEGER, price DECIMAL(12, 2) NOT NULL DEFAULT 1, day DATE, PRIMARY KEY "
        "(id, line));"
        "CREATE VIEW totals AS SELECT sum(line) AS lines FROM sales; CREATE INDEX by_day ON sales (day)");
  }

  std::string rows(std::string_view sql) { return testing_support::rows_of(session_, sql); }

 private:
  Database database_{{}};
  Session session_{database_};
};

TEST_F(PgCatalog, ListsRelationsAsTheyAreNow) {
  const std::string list =
      "SELECT relname, relkind, pg_get_userbyid(relowner) FROM pg_catalog.pg_class c JOIN pg_namespace n ON n.oid = "
      "relnamespace "
      "WHERE nspname !~ '^pg_' AND pg_catalog.pg_table_is_visible(c.oid) ORDER BY 1";
  EXPECT_EQ(rows(list), "Sales,r,coppice;Sales_pkey,i,coppice;by_day,i,coppice;totals,v,coppice");
  const std::string oid = rows("SELECT 'sales'::regclass::oid");
  rows("DROP VIEW totals; DROP INDEX by_day; ALTER TABLE sales RENAME TO sold");
  EXPECT_EQ(rows(list), "sold,r,coppice;sold_pkey,i,coppice");
  EXPECT_EQ(rows("SELECT " + oid + "::regclass, 'public.SOLD'::regclass::text"), "sold,sold");
}

TEST_F(PgCatalog, DescribesColumns) {
  const std::string columns =
      "SELECT attname, format_type(atttypid, atttypmod), attnotnull, (SELECT pg_get_expr(adbin, adrelid, true) FROM "
      "pg_attrdef WHERE adrelid = attrelid AND adnum = attnum) FROM pg_attribute WHERE attrelid = ";
  EXPECT_EQ(rows(columns + "'sales'::regclass ORDER BY attnum"),
            "id,bigint,true,NULL;line,integer,true,NULL;price,numeric(12,2),true,1.00;day,date,false,NULL");
  EXPECT_EQ(rows(columns + "'totals'::regclass"), "lines,numeric,false,NULL");
}

TEST_F(PgCatalog, GivesDefinitions) {
  EXPECT_EQ(rows("SELECT pg_get_constraintdef(oid, true) FROM pg_constraint"), "PRIMARY KEY (id, line)");
  EXPECT_EQ(rows("SELECT pg_get_indexdef(indexrelid, 0, true) FROM pg_index WHERE NOT indisprimary"),
            "CREATE INDEX by_day ON sales (day)");
  EXPECT_EQ(rows("SELECT pg_get_viewdef('totals'::regclass)"), "SELECT sum(line) AS lines FROM sales");
}

TEST_F(PgCatalog, AUsersTableComesBeforeItsOwn) {
  EXPECT_EQ(rows("CREATE TABLE pg_roles AS SELECT 7 AS n; SELECT *, pg_get_userbyid(10) FROM pg_roles"), "7,coppice");
}

TEST_F(PgCatalog, ArraysServeAsLists) {
  EXPECT_EQ(
      rows("SELECT 2 = ANY ('{1, 2}'::integer[]), 3 = ANY ('{1,NULL}'), 3 > ALL (ARRAY[1, 2]), NULL = ANY ('{}'), "
           "1 <> ALL (NULL::int[]), 1 < ALL ('{}')"),
      "true,NULL,true,false,NULL,true");
  EXPECT_EQ(
      rows(
          R"(SELECT v FROM (VALUES ('a b'), ('NULL'), ('"x",'), (''), ('y')) t (v) WHERE v = ANY ('{ a b ,"NULL","\"x\",",""}'))"),
      "a b;NULL;\"x\",;");
  EXPECT_EQ(
      rows("SELECT array_to_string(ARRAY(SELECT attname FROM pg_attribute WHERE attnotnull ORDER BY 1 DESC), '+')"),
      "price+line+id");
  EXPECT_EQ(rows("SELECT reloptions[1], 'a' = ANY (reloptions), array_length(reloptions, 1) FROM pg_class LIMIT 1"),
            "NULL,NULL,NULL");
}

}  // namespace
}  // namespace coppice::engine
