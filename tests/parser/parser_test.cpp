#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <string>
#include <vector>

#include "common/text/value_text.h"
#include "parser/parse.h"
#include "parser/statement.h"
#include "tests/support/random.h"

namespace coppice::parser {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;
using Kind = ast::Expr::Kind;

ast::Statement parse(std::string_view sql) {
  return parse_statement(scan_statement({sql}, {}));
}

/// Such as `42601 at 1:8: the message`.
std::string error_of(std::string_view sql) {
  try {
    parse(sql);
  } catch (const Error& error) {
    return fmt::format("{} at {}:{}: {}", error.state().code, error.position().line, error.position().column,
                       error.what());
  }
  return "none";
}

std::string repeated(std::string_view text, size_t count) {
  std::string result;
  for (size_t i = 0; i < count; ++i) result += text;
  return result;
}

std::string label_of(const ast::Expr& expr, const ScannedStatement& statement) {
  switch (expr.kind) {
    case Kind::Literal:
      return to_text(statement.literals[expr.slot]);
    case Kind::And:
      return "and";
    case Kind::Or:
      return "or";
    case Kind::Not:
      return "not";
    case Kind::Compare:
      return "compare";
    case Kind::IsNull:
      return "isnull";
    case Kind::Between:
      return "between";
    case Kind::Any:
      return expr.query ? "in_query" : "in";
    case Kind::Subquery:
      return "query";
    case Kind::One:
      return "1";
    default:
      return expr.name;
  }
}

std::string text_of(const ast::Expr& expr, const ScannedStatement& statement) {
  std::string text = label_of(expr, statement);
  for (const ast::Expr& operand : expr.operands) text += " " + text_of(operand, statement);
  return expr.operands.empty() ? text : "(" + text + ")";
}

/// The expression in prefix form, which shows how it was grouped.
std::string tree_of(const std::string& expression) {
  const std::string sql = "SELECT " + expression;
  const ScannedStatement statement = scan_statement({sql}, {});
  return text_of(std::get<ast::Query>(parse_statement(statement)).select->items.at(0).expr, statement);
}

Value literal(std::string_view text) {
  return scan_statement({text}, {}).literals.at(0);
}

std::string shape(std::string_view sql) {
  return shape_of(scan_statement({sql}, {}));
}

TEST(Script, SplitsOnlyAtSemicolonsOutsideQuotesAndComments) {
  const std::vector<StatementText> statements =
      split_script("SELECT ';', \";\" -- ;\n/* ; /* ; */ ; */ ;; \n  SELECT $a$;$a$, E'\\';'; -- end");
  ASSERT_EQ(statements.size(), 2);
  EXPECT_EQ(statements[0].text, "SELECT ';', \";\"");
  EXPECT_EQ(statements[1].text, "SELECT $a$;$a$, E'\\';'");
  EXPECT_EQ(statements[1].start.line, 3);
  EXPECT_EQ(statements[1].start.column, 3);
}

TEST(Script, IsCompleteAfterASemicolon) {
  for (const char* text : {"", " -- a", "SELECT 1;", "SELECT 1; /* a */"}) EXPECT_TRUE(is_complete(text)) << text;
  for (const char* text : {"SELECT 1", "SELECT ';", "SELECT 1; /* a", "SELECT 1 -- ;"})
    EXPECT_FALSE(is_complete(text)) << text;
}

TEST(Literals, NumbersTakeTheNarrowestExactType) {
  EXPECT_EQ(literal("2147483647").type(), TypeId::Integer);
  EXPECT_EQ(literal("2147483648").type(), TypeId::BigInt);
  EXPECT_EQ(literal("(-9223372036854775808"), Value::bigint(INT64_MIN));
  EXPECT_EQ(literal("9223372036854775808").type(), TypeId::HugeInt);
  EXPECT_EQ(literal("012.50"), Value::of(Type::decimal(4, 2), 1250));
  EXPECT_EQ(literal(".5"), Value::of(Type::decimal(1, 1), 5));
  EXPECT_EQ(literal("1e-3"), Value::of(Type::decimal(3, 3), 1));
  EXPECT_EQ(literal(repeated("9", 50)), parse_value(repeated("9", 50), TypeId::Numeric));
}

TEST(Literals, StringsLoseTheirQuotesAndEscapes) {
  EXPECT_EQ(literal("'it''s \\n'"), Value::text("it's \\n"));
  EXPECT_EQ(literal("E'a\\n\\'\\x41\\101\\u00e9'"), Value::text("a\n'AAé"));
  EXPECT_EQ(literal("$q$a'$$b$q$"), Value::text("a'$$b"));
}

TEST(Shape, IgnoresSpaceCommentsAndValuesButNotTypes) {
  EXPECT_EQ(shape("SELECT a FROM t WHERE b = -1 AND c = 'x'"),
            shape("SELECT  a /* b */ FROM t\nWHERE b=25 AND c='yz'"));
  EXPECT_NE(shape("SELECT 1"), shape("SELECT 1.0"));
  EXPECT_NE(shape("SELECT 1"), shape("SELECT 5000000000"));
  EXPECT_NE(shape("SELECT 1"), shape("SELECT '1'"));
  EXPECT_NE(shape("SELECT a b"), shape("SELECT ab"));
  EXPECT_NE(shape("SELECT a -1"), shape("SELECT a 1"));
}

TEST(Expressions, GroupAsInPostgreSql) {
  EXPECT_EQ(tree_of("a + b * c - d"), "(- (+ a (* b c)) d)");
  EXPECT_EQ(tree_of("a -1"), "(- a 1)");
  EXPECT_EQ(tree_of("-a ^ 2"), "(^ (- a) 2)");
  EXPECT_EQ(tree_of("-1::text"), "(- (text 1))");
  EXPECT_EQ(tree_of("a || b + c"), "(|| a (+ b c))");
  EXPECT_EQ(tree_of("a OR NOT b = c AND d"), "(or a (and (not (compare b c)) d))");
  EXPECT_EQ(tree_of("a = b IS NOT NULL"), "(not (isnull (compare a b)))");
  EXPECT_EQ(tree_of("a NOT BETWEEN b AND c + 1 AND d"), "(and (not (between a b (+ c 1))) d)");
  EXPECT_EQ(tree_of("a IN (1, DATE '2026-01-31') = b"), "(compare (in a 1 (date 2026-01-31)) b)");
}

TEST(Expressions, SpecialSyntaxBecomesCalls) {
  EXPECT_EQ(tree_of("extract(year FROM a)"), "(extract year a)");
  EXPECT_EQ(tree_of("position(a IN b)"), "(position b a)");
  EXPECT_EQ(tree_of("substring(a FOR 2)"), "(substring a 1 2)");
  EXPECT_EQ(tree_of("trim(LEADING b FROM a)"), "(ltrim a b)");
  EXPECT_EQ(tree_of("overlay(a PLACING b FROM 2 FOR 3)"), "(overlay a b 2 3)");
  EXPECT_EQ(tree_of("a AT TIME ZONE 'UTC' + b"), "(+ (timezone UTC a) b)");
  EXPECT_EQ(tree_of("a NOT SIMILAR TO b ESCAPE c"), "(not (similar_to a b c))");
  EXPECT_EQ(tree_of("a OPERATOR(pg_catalog.~) b::pg_catalog.text COLLATE pg_catalog.default"), "(~ a (text b))");
  EXPECT_EQ(tree_of("a !~~* b"), "(not (ilike a b))");
}

TEST(Expressions, ABracketOpensAQueryOnlyWhereItHoldsOne) {
  EXPECT_EQ(tree_of("((SELECT 1)) + 2"), "(+ query 2)");
  EXPECT_EQ(tree_of("((SELECT 1) + 2)"), "(+ query 2)");
  EXPECT_EQ(tree_of("a IN ((SELECT 1), 2)"), "(in a query 2)");
  EXPECT_EQ(tree_of("a IN ((SELECT 1))"), "(in_query a)");
  EXPECT_EQ(tree_of("a IN (((SELECT 1)) UNION (SELECT 2))"), "(in_query a)");
}

TEST(Names, CommonWordsNeedNoQuotes) {
  for (const std::string word :
       {"date", "year", "month", "day", "value", "count", "key", "index", "time", "position", "at"}) {
    EXPECT_EQ(tree_of(word), word);
    EXPECT_EQ(error_of(fmt::format("SELECT 1 {0}, t.{0} FROM {0} {0} ORDER BY {0}", word)), "none") << word;
  }
}

TEST(Names, EveryKeywordIsANameOnceQuoteNameHasSeenIt) {
  ASSERT_GT(keywords().size(), 100);
  for (const std::string_view keyword : keywords()) {
    EXPECT_EQ(error_of(fmt::format("SELECT {0} + 1 FROM {0}", quote_name(keyword))), "none") << keyword;
    EXPECT_EQ(tree_of(quote_name(keyword)), keyword);
  }
}

TEST(Queries, IntersectBindsMoreTightlyThanUnion) {
  const auto query =
      std::get<ast::Query>(parse("SELECT 1 UNION ALL SELECT 2 INTERSECT SELECT 3 EXCEPT SELECT 4 LIMIT 1"));
  ASSERT_EQ(query.operands.size(), 3);
  EXPECT_EQ(query.operands[1].operators.at(0).kind, ast::SetOperator::Kind::Intersect);
  EXPECT_TRUE(query.operators[0].all);
  EXPECT_TRUE(query.limit);
  EXPECT_FALSE(query.operands[2].limit);
}

TEST(Queries, AJoinBeforeTheOnOfAnotherIsItsRightSide) {
  const auto query = std::get<ast::Query>(parse("SELECT 1 FROM a LEFT JOIN b JOIN c ON x ON y JOIN d ON z"));
  const std::vector<ast::Join>& joins = query.select->from.at(0).joins;
  ASSERT_EQ(joins.size(), 2);
  EXPECT_EQ(joins[0].condition->name, "y");
  EXPECT_EQ(joins[0].right.joins.at(0).condition->name, "x");
}

TEST(Statements, ACubeHasDimensionsOfStepsOfLevels) {
  const auto cube = std::get<ast::CreateCube>(
      parse("CREATE CUBE c ON sales JOIN store ON store_id = id DIMENSIONS (period AS (year, FORK(month, week), day), "
            "channel) MEASURES (count(*), sum(a - b)) WITH (max_search_cost = 25, MAX_SIZE = '1GB')"));
  EXPECT_EQ(cube.definition.joins.at(0).dimension.table.name, "store");
  ASSERT_EQ(cube.dimensions.size(), 2);
  EXPECT_THAT(cube.dimensions[0].steps, ElementsAre(testing::SizeIs(1), testing::SizeIs(2), testing::SizeIs(1)));
  EXPECT_EQ(cube.measures.size(), 2);
  EXPECT_EQ(cube.definition.options, (ast::Options{{"max_search_cost", "25"}, {"max_size", "1GB"}}));
}

TEST(Statements, AViewKeepsTheTextOfItsQuery) {
  EXPECT_EQ(std::get<ast::CreateView>(parse("CREATE VIEW v AS SELECT a IN (1, 2) -- why")).query_text,
            "SELECT a IN (1, 2)");
}

TEST(SessionCommands, AreToldFromOtherStatements) {
  for (const char* sql : {"SELECT 1", "SET transaction_isolation = 'a'", "COPY t FROM 'file'", ""})
    EXPECT_FALSE(parse_session_command({sql})) << sql;
  using enum SessionCommand::Kind;
  const std::pair<const char*, SessionCommand::Kind> cases[] = {
      {"begin work", Begin},
      {"END", Commit},
      {"ABORT TRANSACTION", Rollback},
      {"SET TRANSACTION READ WRITE", SetTransaction},
      {"SET SESSION CHARACTERISTICS AS TRANSACTION READ ONLY", SetDefaults},
      {"MOVE c", Move},
      {"CLOSE ALL", Close},
      {"DEALLOCATE PREPARE s", Deallocate},
      {"DISCARD ALL", DiscardAll}};
  for (const auto& [sql, kind] : cases) EXPECT_EQ(parse_session_command({sql}).value().kind, kind) << sql;
}

TEST(SessionCommands, CarryTheirParts) {
  const auto command = [](const char* sql) { return parse_session_command({sql}).value(); };
  const SessionCommand begin = command("START TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY");
  EXPECT_EQ(begin.isolation, "repeatable read");
  EXPECT_EQ(begin.read_only, true);
  const SessionCommand declare = command("DECLARE c1 NO SCROLL CURSOR WITH HOLD FOR\nSELECT a FROM t WHERE a = $2");
  EXPECT_EQ(declare.query, "SELECT a FROM t WHERE a = $2");
  EXPECT_EQ(declare.query_start.line, 2);
  EXPECT_TRUE(declare.with_hold);
  EXPECT_EQ(command("FETCH 100 FROM c1").count, 100);
  EXPECT_EQ(command("FETCH next").name, "next");
  EXPECT_EQ(command("FETCH NEXT IN c").count, 1);
  EXPECT_EQ(command("FETCH FORWARD ALL c").count, std::nullopt);
  EXPECT_EQ(command("COPY public.t (a, \"b c\") TO STDOUT").query, "SELECT a, \"b c\" FROM public.t");
  EXPECT_EQ(command("COPY (SELECT 1) TO STDOUT (FORMAT csv)").query, "SELECT 1");
  const SessionCommand copy = command("COPY t (a) FROM STDIN WITH CSV HEADER NULL AS ''");
  EXPECT_THAT(copy.columns, ElementsAre("a"));
  EXPECT_EQ(copy.options, (ast::Options{{"format", "csv"}, {"header", "true"}, {"null", ""}}));
}

TEST(Errors, NameThePlaceInCharacters) {
  EXPECT_THAT(error_of("SELECT 'é',\n  'é' FROM WHERE"), StartsWith("42601 at 2:12: syntax error at \"WHERE\""));
  EXPECT_THAT(error_of("SELECT (1"), StartsWith("42601 at 1:10: syntax error at the end"));
  EXPECT_EQ(error_of("SELECT 1, 'a"), "42601 at 1:11: this string is never closed");
  EXPECT_THAT(error_of("SELECT 12abc"), StartsWith("42601 at 1:8"));
  EXPECT_THAT(error_of("SELECT $1"), StartsWith("42P02 at 1:8"));
  EXPECT_THAT(error_of("SELECT '\xff'"), StartsWith("22021"));
  EXPECT_THAT(error_of("SELECT E'\\xff'"), StartsWith("22021 at 1:8"));
}

TEST(Errors, SuggestTheWordThatWasMeant) {
  EXPECT_THAT(error_of("SELEC 1"), HasSubstr("did you mean \"SELECT\"?"));
  EXPECT_THAT(error_of("SELECT a FORM t"), HasSubstr("did you mean \"FROM\"?"));
  EXPECT_THAT(error_of("SELECT a::intger"), HasSubstr("did you mean \"integer\"?"));
}

TEST(Errors, NameTheFeatureOfAnotherSystem) {
  const std::pair<const char*, const char*> cases[] = {
      {"SAVEPOINT a", "savepoints"},
      {"ROLLBACK TO a", "savepoints"},
      {"FETCH BACKWARD 1 FROM c", "backwards"},
      {"FETCH 0 c", "backwards"},
      {"DECLARE c SCROLL CURSOR FOR SELECT 1", "SCROLL"},
      {"SET LOCAL a = 1", "SET LOCAL"},
      {"SELECT a COLLATE de", "COLLATE"},
      {"DELETE FROM t RETURNING a", "RETURNING"},
      {"SELECT a FROM t FOR UPDATE", "row locks"},
      {"CREATE TABLE t (a INT[][])", "several dimensions"},
      {"SELECT a::xml", "xml"},
      {"SELECT count(t.*) FROM t", "table.*"},
      {"FROM t", "starts with FROM"},
      {"CREATE TABLE t (a INT UNIQUE)", "UNIQUE"},
      {"CREATE TABLE t (a INT, CHECK (a > 0))", "CHECK"},
      {"CREATE TABLE t (a INT, UNIQUE (a))", "UNIQUE"},
      {"CREATE TABLE t (a INT, FOREIGN KEY (a) REFERENCES u (b))", "foreign keys"},
      {"CREATE TABLE t (a INT REFERENCES u)", "foreign keys"},
      {"CREATE MATERIALIZED VIEW v AS SELECT 1", "materialized views"},
      {"CREATE INDEX ON t (a) WHERE a > 0", "partial indexes"},
      {"ALTER TABLE t ALTER COLUMN a TYPE INT", "ALTER COLUMN"},
      {"COPY t TO 'file'", "COPY TO"},
      {"EXPLAIN DELETE FROM t", "EXPLAIN of this statement"},
  };
  for (const auto& [sql, feature] : cases)
    EXPECT_THAT(error_of(sql), AllOf(StartsWith("0A000"), HasSubstr(feature))) << sql;
}

TEST(Limits, LongListsAreOrdinary) {
  const auto first_item = [](const std::string& sql) { return std::get<ast::Query>(parse(sql)).select->items[0].expr; };
  EXPECT_EQ(first_item("SELECT a IN (0" + repeated(", -1", 99'999) + ")").operands.size(), 100'001);
  EXPECT_EQ(first_item("SELECT a = 0" + repeated(" OR a = 1", 4999)).operands.size(), 5000);
  EXPECT_EQ(std::get<ast::Query>(parse("VALUES (0, '')" + repeated(", (1, NULL)", 19'999))).rows.size(), 20'000);
  EXPECT_EQ(tree_of(repeated("(", 400) + "1" + repeated(")", 400)), "1");
}

TEST(Limits, DeepNestingOfAnyKindIsRefused) {
  constexpr size_t deep = 20'000;
  const auto nested = [&](std::string_view open, std::string_view close) {
    return repeated(open, deep) + "a" + repeated(close, deep);
  };
  for (const std::string& rest :
       {nested("(", ")"), nested("NOT ", ""), nested("- ", ""), nested("", " + 1"), nested("", "::int"),
        nested("", " IS NULL"), nested("f(", ")"), nested("(SELECT ", ")"), nested("CASE WHEN ", " THEN 1 END"),
        "* FROM " + nested("(", ")"), "1 GROUP BY " + nested("GROUPING SETS (", ")")}) {
    EXPECT_THAT(error_of("SELECT " + rest), StartsWith("54001")) << rest.substr(0, 30);
  }
  EXPECT_THAT(error_of(repeated("EXPLAIN ", deep) + "SELECT 1"), StartsWith("54001"));
  EXPECT_THAT(error_of("SELECT " + repeated("a", 2000)), StartsWith("54000"));
}

TEST(Errors, DamagedStatementsParseOrFailWithAPosition) {
  const std::vector<std::string> samples = {
      "WITH c (a) AS (VALUES (1), (2)) SELECT DISTINCT ON (a) t.*, sum(b) FILTER (WHERE b IN (1, 2)) OVER (PARTITION "
      "BY a "
      "ORDER BY b DESC ROWS 1 PRECEDING) FROM c LEFT JOIN (SELECT 1) t USING (a) GROUP BY ROLLUP (a) ORDER BY 1 LIMIT "
      "2",
      "INSERT INTO t (a, b) VALUES (1, DATE '2026-01-31') ON CONFLICT (a) DO UPDATE SET b = CAST(c AS DECIMAL(4, 2))",
      "CREATE CUBE c ON s JOIN d ON a = b DIMENSIONS (p AS (a, FORK(b, c))) MEASURES (count(*)) WITH (x = 1)",
      "SELECT trim(BOTH 'a' FROM b), substring(a FROM 1), CASE a WHEN 1 THEN INTERVAL '1' DAY END, a = ANY (SELECT 1)"};
  testing_support::Random random(1);
  SCOPED_TRACE(random.trace());
  size_t refused = 0;
  for (int round = 0; round < 400; ++round) {
    TrackedVector<Token> tokens = scan_statement({random.pick(samples)}, {}).tokens;
    tokens[random.below(tokens.size())] = random.chance(0.3) ? Token{} : tokens[random.below(tokens.size())];
    std::string sql;
    for (const Token& token : tokens) sql.append(token.text).append(" ");
    const std::string error = error_of(sql);
    EXPECT_THAT(error, Not(HasSubstr(" at 0:"))) << sql;
    refused += error != "none";
  }
  EXPECT_GT(refused, 200);
}

}  // namespace
}  // namespace coppice::parser
