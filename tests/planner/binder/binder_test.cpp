#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <string>
#include <vector>

#include "expression/tree/build.h"
#include "planner/binder/bind.h"
#include "planner/binder/signature.h"

namespace coppice::planner {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

std::string name_of(JoinKind kind) {
  constexpr std::array names = {"inner", "left", "right", "full", "semi", "anti", "mark", "single"};
  return names.at(static_cast<size_t>(kind));
}

/// The joins of a plan, from the top down.
std::string joins_of(const Plan& plan) {
  std::string text;
  if (const auto* join = plan.as<JoinNode>()) text = name_of(join->kind) + " ";
  if (const auto* apply = plan.as<ApplyNode>()) text = "apply-" + name_of(apply->join.kind) + " ";
  for (const PlanPtr& input : plan.inputs) text += joins_of(*input);
  return text;
}

class Binder : public testing::Test {
 protected:
  Binder() {
    add_table(
        "sales",
        {{"id", TypeId::Integer}, {"store", TypeId::Integer}, {"Amount", Type::decimal(12, 2)}, {"day", TypeId::Date}});
    add_table("stores", {{"id", TypeId::Integer}, {"city", TypeId::Varchar}, {"size", TypeId::Double}});
    snapshot_.views.push_back({"cities", {"name"}, "SELECT city FROM stores WHERE size > 1", {"stores"}});
  }

  /// Its first column is its primary key.
  void add_table(std::string name, const std::vector<Field>& fields) {
    const auto table = std::make_shared<storage::Table>();
    table->id = snapshot_.tables.size() + 1;
    table->name = std::move(name);
    for (const Field& field : fields) table->columns.push_back({++last_column_, field.name, field.type});
    table->primary_key = {table->columns[0].id};
    snapshot_.tables.push_back(table);
  }

  Binding bind(std::string_view sql) const {
    const std::vector<SystemTable> system_tables = {{"system.cubes", {{"name", TypeId::Varchar}}}};
    return bind_statement(parser::scan_statement({sql}, {}), snapshot_, system_tables, Literals::Parameters);
  }

  template <typename Statement>
  Statement bind_as(std::string_view sql) const {
    return std::get<Statement>(bind(sql).statement);
  }

  std::string fields(std::string_view sql) const {
    std::string text;
    for (const Field& field : bind_as<Query>(sql).fields)
      text += (text.empty() ? "" : ", ") + field.name + " " + field.type.name();
    return text;
  }

  std::string parameters(std::string_view sql, const std::vector<Type>& declared = {}) const {
    std::string text;
    for (const Type type : signature_of({sql}, declared, snapshot_, {}).parameters)
      text += (text.empty() ? "" : ", ") + type.name();
    return text;
  }

  std::string joins(std::string_view sql) const { return joins_of(*bind_as<Query>(sql).plan); }

  /// Such as `42703 at 8: the message`.
  std::string error(std::string_view sql) const {
    try {
      bind(sql);
    } catch (const Error& error) {
      return fmt::format("{} at {}: {}", error.state().code, error.position().column, error.what());
    }
    return "none";
  }

  void expect_states(std::initializer_list<std::pair<const char*, const char*>> cases) const {
    for (const auto& [state, sql] : cases) EXPECT_THAT(error(sql), StartsWith(state)) << sql;
  }

 private:
  storage::Snapshot snapshot_;
  storage::ColumnId last_column_ = 0;
};

TEST_F(Binder, NamesAndTypesTheResult) {
  EXPECT_EQ(fields("SELECT AMOUNT, store + 1, count(*) AS \"N\", sum(id), NULL FROM sales GROUP BY 1, 2"),
            "Amount DECIMAL(12, 2), ?column? BIGINT, N BIGINT, sum HUGEINT, ?column? VARCHAR");
  EXPECT_EQ(fields("SELECT id::text, 1::bigint, (SELECT max(size) FROM stores) FROM sales"),
            "id VARCHAR, int8 BIGINT, max DOUBLE");
  EXPECT_EQ(fields("SELECT * FROM stores a JOIN (SELECT 1 AS n, 'x' AS city) b USING (city)"),
            "city VARCHAR, id INTEGER, size DOUBLE, n INTEGER");
  EXPECT_EQ(fields("SELECT '2026-01-31' AS a, NULL AS b UNION SELECT day, 1.5 FROM sales"), "a DATE, b DECIMAL(2, 1)");
  EXPECT_EQ(fields("SELECT * FROM cities, system.cubes c (cube), generate_series(1, 2) n"),
            "name VARCHAR, cube VARCHAR, n BIGINT");
}

TEST_F(Binder, SuggestsForEachKindOfMisspeltName) {
  EXPECT_EQ(error("SELECT amont FROM sales"), "42703 at 8: no column \"amont\" in sales; did you mean \"Amount\"?");
  EXPECT_EQ(error("SELECT 1 FROM slaes"), "42P01 at 15: no table \"slaes\"; did you mean \"sales\"?");
  const std::pair<const char*, const char*> cases[] = {
      {"SELECT sale.id FROM sales", "sales"},
      {"SELECT * FROM system.cube", "system.cubes"},
      {"SELECT * FROM sytem.cubes", "system"},
      {"WITH totals AS (SELECT 1) SELECT * FROM total", "totals"},
      {"SELECT id AS total FROM sales ORDER BY totl", "total"},
      {"SELECT coutn(id) FROM sales", "count"},
      {"SELECT row_numbr() OVER () FROM sales", "row_number"},
      {"SELECT rank() OVER recnt FROM sales WINDOW recent AS ()", "recent"},
      {"INSERT INTO stores (cty) VALUES ('a')", "city"},
      {"CREATE INDEX ON sales JOIN stores ON stor = stores.id (city)", "store"},
  };
  for (const auto& [sql, meant] : cases)
    EXPECT_THAT(error(sql), HasSubstr(fmt::format("did you mean \"{}\"?", meant))) << sql;
}

TEST_F(Binder, RefusesQueriesThatHaveNoMeaning) {
  expect_states({
      {"42702 at 8", "SELECT id FROM sales, stores"},
      {"42712", "SELECT 1 FROM sales, sales"},
      {"42P01", "SELECT sales.id FROM sales s"},
      {"42P01", "SELECT 1 FROM sales s, (SELECT s.id) t"},
      {"42P10", "SELECT 1 FROM sales s RIGHT JOIN LATERAL (SELECT s.id) t ON true"},
      {"42803 at 15", "SELECT store, day FROM sales GROUP BY store"},
      {"42803", "SELECT (SELECT day) FROM sales GROUP BY store"},
      {"42803", "SELECT id, day FROM sales GROUP BY ROLLUP (id)"},
      {"42803 at 27", "SELECT 1 FROM sales WHERE count(*) > 1"},
      {"42803", "SELECT count(*) AS n FROM sales WHERE n > 1"},
      {"42803", "SELECT count(*) FROM sales GROUP BY 1"},
      {"42803", "SELECT sum(count(*)) FROM sales"},
      {"42803", "SELECT 1 FROM sales WHERE 1 = (SELECT max(day) FROM stores)"},
      {"42803", "SELECT grouping(day) FROM sales GROUP BY store"},
      {"42P20", "SELECT 1 FROM sales WHERE rank() OVER () = 1"},
      {"42P20", "SELECT sum(rank() OVER ()) FROM sales"},
      {"42P20", "SELECT count(*) OVER (ROWS BETWEEN 1 FOLLOWING AND CURRENT ROW) FROM sales"},
      {"42P20", "SELECT count(*) OVER (RANGE 1 PRECEDING) FROM sales"},
      {"42809", "SELECT rank() FROM sales"},
      {"42809", "SELECT coalesce(id) OVER () FROM sales"},
      {"42P10", "SELECT id FROM sales ORDER BY 2"},
      {"42P10", "SELECT DISTINCT id FROM sales ORDER BY day"},
      {"42804", "SELECT 1 FROM sales WHERE id"},
      {"42804", "SELECT day FROM sales UNION SELECT 1"},
      {"42601", "SELECT 1 UNION SELECT 1, 2"},
      {"42601", "SELECT (SELECT 1, 2)"},
      {"42601", "SELECT 1 IN (SELECT 1, 2)"},
      {"42601", "VALUES (1), (1, 2)"},
      {"0A000", "SELECT bit_or(id) FROM sales"},
      {"0A000", "BEGIN"},
      {"0A000", "SELECT ARRAY[ARRAY[1]]"},
      {"42804", "SELECT city[1] FROM stores"},
      {"42809", "SELECT 'a' = ANY (city) FROM stores"},
      {"22P02", "SELECT 1 = ANY ('{1,,2}')"},
      {"22P02", "SELECT 1 = ANY ('{\"1')"},
      {"42883", "SELECT * FROM unnest(1)"},
  });
}

TEST_F(Binder, RefusesWritesAndDefinitionsThatHaveNoMeaning) {
  expect_states({
      {"42601", "INSERT INTO stores VALUES (1, 'a', 2, 3)"},
      {"42601", "INSERT INTO stores (id, city) VALUES (1)"},
      {"42701", "INSERT INTO stores (id, id) VALUES (1, 2)"},
      {"42804", "INSERT INTO sales (day) VALUES (1)"},
      {"42P10", "INSERT INTO stores VALUES (1) ON CONFLICT (city) DO NOTHING"},
      {"42601", "UPDATE stores SET size = 1, size = 2"},
      {"42809", "DELETE FROM cities"},
      {"42809", "DELETE FROM system.cubes"},
      {"42809", "DROP VIEW sales"},
      {"42701", "CREATE TABLE t (a INT, A INT)"},
      {"42701", "CREATE TABLE t AS SELECT id, id FROM sales"},
      {"42P16", "CREATE TABLE t (a INT PRIMARY KEY, PRIMARY KEY (a))"},
      {"0A000", "CREATE TABLE t (a TIMESTAMP DEFAULT now())"},
      {"42P17", "CREATE INDEX ON sales (current_date - day)"},
      {"42804", "CREATE INDEX ON sales JOIN stores ON day = city (size)"},
      {"42P17", "CREATE CUBE c ON sales DIMENSIONS (day) MEASURES (sum(id) + 1)"},
      {"42704", "DROP INDEX missing"},
  });
}

TEST_F(Binder, KeepsViewsWhole) {
  expect_states({
      {"2BP01", "DROP TABLE stores"},
      {"2BP01", "ALTER TABLE stores DROP COLUMN size"},
      {"2BP01", "ALTER TABLE stores RENAME city TO town"},
      {"2BP01", "ALTER TABLE stores RENAME TO shops"},
      {"none", "ALTER TABLE stores RENAME id TO number"},
      {"42P17", "CREATE OR REPLACE VIEW cities AS SELECT * FROM cities"},
  });
  EXPECT_THAT(bind_as<DropRelations>("DROP TABLE stores CASCADE").views, ElementsAre("cities"));
  EXPECT_THAT(bind_as<CreateView>("CREATE VIEW v AS WITH stores AS (SELECT 1 AS n) SELECT * FROM stores, CITIES, sales")
                  .view.depends_on,
              ElementsAre("cities", "sales"));
}

TEST_F(Binder, TurnsSubqueriesThatCorrelateByEqualityIntoJoins) {
  const std::pair<const char*, const char*> cases[] = {
      {"store IN (SELECT id FROM stores)", "semi "},
      {"store NOT IN (SELECT id FROM stores)", "mark "},
      {"EXISTS (SELECT * FROM stores WHERE id = store AND size > amount LIMIT 1)", "apply-mark "},
      {"EXISTS (SELECT * FROM stores WHERE id = store LIMIT 1)", "semi "},
      {"NOT EXISTS (SELECT day FROM stores WHERE id = store AND size > amount)", "anti "},
      {"id = 1 OR EXISTS (SELECT 1 FROM stores WHERE id = store)", "mark "},
      {"amount > ALL (SELECT size FROM stores WHERE id = store)", "mark "},
      {"amount > (SELECT avg(size) FROM stores)", "single "},
      {"amount > (SELECT size * store FROM stores WHERE id = store)", "single "},
      {"amount > coalesce(id, (SELECT size FROM stores WHERE id = store))", "single "},
      {"amount > (SELECT size FROM stores WHERE id = store)", "single "},
      {"amount > (SELECT size FROM stores WHERE id = store ORDER BY city LIMIT 1)", "single "},
      {"amount > (SELECT count(*) + store FROM stores WHERE id = store + 1)", "left "},
      {"amount > (SELECT count(*) FROM stores WHERE id < store)", "apply-single "},
      {"amount > (SELECT sum(size * store) FROM stores WHERE id = store)", "apply-single "},
  };
  for (const auto& [condition, expected] : cases) {
    EXPECT_EQ(joins(std::string("SELECT 1 FROM sales WHERE ") + condition), expected) << condition;
  }
}

TEST_F(Binder, FixesOnlyTheLiteralsThatDecideThePlan) {
  EXPECT_THAT(bind("SELECT id + 1 FROM sales WHERE day > '2026-01-31' AND id IN (1, 2) LIMIT 3").fixed_slots,
              IsEmpty());
  EXPECT_THAT(bind("SELECT id % 2, sum(amount * 3) FROM sales WHERE id > 4 GROUP BY 1").fixed_slots,
              ElementsAre(0, 1, 3));
  EXPECT_THAT(bind("SELECT 1 FROM sales WHERE round(amount, 1) > 2").fixed_slots, ElementsAre(1));
  EXPECT_THAT(bind("SELECT * FROM cities WHERE name = 'a'").fixed_slots, IsEmpty());
}

TEST_F(Binder, InfersTheTypesOfParameters) {
  EXPECT_EQ(parameters("SELECT $1 FROM sales WHERE day > $2 AND store IN ($4) LIMIT $5"),
            "VARCHAR, DATE, VARCHAR, BIGINT, BIGINT");
  EXPECT_EQ(parameters("INSERT INTO stores VALUES ($1, $2, $3) ON CONFLICT (id) DO UPDATE SET size = $4"),
            "INTEGER, VARCHAR, DOUBLE, DOUBLE");
  EXPECT_EQ(parameters("SELECT size + $1, $2::date FROM stores GROUP BY size + $1"), "DOUBLE, DATE");
  EXPECT_EQ(parameters("DELETE FROM stores WHERE size = $1 OR $2", {TypeId::SmallInt, TypeId::Null, TypeId::Date}),
            "SMALLINT, BOOLEAN, DATE");
}

TEST_F(Binder, GivesTheColumnsOfAStarTheirKeys) {
  const auto index =
      bind_as<CreateIndex>("CREATE INDEX ON sales JOIN stores ON id = store USING Hierarchy (city, day DESC)");
  const auto lookup = storage::Lookup::make(2, {{expression::make_column(2, TypeId::Integer, "store"), 5}});
  EXPECT_TRUE(index.definition.lookups == std::vector{lookup});
  EXPECT_EQ(index.kind, "hierarchy");
  EXPECT_EQ(index.keys.at(0)->column, lookup.key_of(6));
  EXPECT_EQ(index.keys.at(1)->column, storage::star_key(4));
}

TEST_F(Binder, RefusesStatementsThatGrowOutOfBounds) {
  std::string with = "WITH t0 AS (SELECT 1)";
  std::string aliases = "SELECT 1 AS a0";
  std::string between = "true";
  for (int i = 1; i < 60; ++i) {
    with += fmt::format(", t{} AS (SELECT 1 FROM t{} a, t{} b)", i, i - 1, i - 1);
    aliases += fmt::format(", a{} + a{} AS a{}", i - 1, i - 1, i);
    between = fmt::format("({} BETWEEN true AND true)", between);
  }
  std::string tables = "SELECT 1 FROM sales";
  std::string steps = "SELECT 1";
  std::string unions = "SELECT 1";
  for (int i = 0; i < 2000; ++i) {
    tables += fmt::format(", sales t{}", i);
    steps += " EXCEPT SELECT 1";
    unions += " UNION ALL SELECT 1";
  }
  for (const std::string& sql : {with + " SELECT 1", aliases, "SELECT " + between, tables, steps}) {
    EXPECT_THAT(error(sql), StartsWith("54001")) << sql.substr(0, 40);
  }
  EXPECT_THAT(error("SELECT 1 FROM sales GROUP BY CUBE (id, id, id, id, id, id, id, id, id, id, id, id, id)"),
              StartsWith("54001"));
  EXPECT_EQ(error(unions), "none");
}

}  // namespace
}  // namespace coppice::planner
