#include <gmock/gmock.h>

#include "proto/http/errors.h"
#include "proto/http/query_request.h"
#include "proto/results/printable.h"
#include "proto/results/result_reader.h"
#include "proto/results/result_writer.h"
#include "tests/support/random.h"
#include "tests/support/sessions.h"

namespace coppice::proto {
namespace {

using testing_support::Random;
using testing_support::rows_of;
using testing_support::state_of;

struct Result {
  std::vector<Field> columns;
  Batch rows;
};

std::string written(const Result& result, OutputOptions options, const engine::Outcome& outcome = {}) {
  std::string text;
  ResultWriter writer(options, [&](std::string_view bytes) { text += bytes; });
  writer.begin(result.columns);
  writer.write(result.rows);
  return text + std::string(writer.finish(outcome));
}

Result texts(const std::string& name, const std::vector<std::string>& values) {
  VectorBuilder column(TypeId::Varchar);
  for (const std::string& value : values) column.append<std::string_view>(value);
  return {{{name, TypeId::Varchar}}, {{column.finish()}, values.size()}};
}

Vector awkward_texts(Random& random, size_t rows) {
  const std::vector<std::string> pieces{"",  "a", ",",  ";",   "|",    "\t", "\"", "'", "\\",     "\n",  "\r",
                                        " ", "7", "NA", "\\N", "NULL", "é",  "=",  "{", "\uFEFF", "\x01"};
  VectorBuilder column(TypeId::Varchar);
  for (size_t row = 0; row < rows; ++row) {
    std::string text;
    for (size_t count = random.below(4); count > 0; --count) text += random.pick(pieces);
    random.chance(0.3) ? column.append_null() : column.append<std::string_view>(text);
  }
  return column.finish();
}

Result random_result(Random& random, size_t columns, size_t rows) {
  const std::vector<Type> types{TypeId::Boolean,     TypeId::SmallInt,     TypeId::BigInt,  TypeId::HugeInt,
                                Type::decimal(9, 3), Type::decimal(38, 9), TypeId::Double,  TypeId::Date,
                                TypeId::Timestamp,   TypeId::Varchar,      TypeId::Varchar, TypeId::Varchar};
  Result result{{}, {{}, rows}};
  for (size_t i = 0; i < columns; ++i) {
    const Type type = random.pick(types);
    result.columns.push_back({fmt::format("{}{}", random.pick({"c", "a, b ", "\"q\"", "é"}), i), type});
    result.rows.columns.push_back(type.id == TypeId::Varchar ? awkward_texts(random, rows)
                                                             : random.vector(type, rows, 20000, 0.3, 0.2));
  }
  return result;
}

void expect_same_rows(const Batch& actual, const Batch& expected) {
  ASSERT_EQ(actual.rows, expected.rows);
  for (size_t column = 0; column < expected.columns.size(); ++column) {
    for (size_t row = 0; row < expected.rows; ++row) {
      ASSERT_EQ(to_sql(actual.columns[column].value(row)), to_sql(expected.columns[column].value(row)));
    }
  }
}

TEST(ResultWriterTest, JsonKeepsEveryDigitAndQuotesWhatIsNoNumber) {
  Result result{{}, {{}, 1}};
  for (const Value& value : {Value::bigint(INT64_MIN), parse_value("12345678901234567890.50", Type::decimal(30, 2)),
                             Value::real(-1.0 / 0.0), parse_value("2026-01-31", TypeId::Date), Value::boolean(true),
                             Value::text("a\"\n"), Value::null(TypeId::Date)}) {
    result.columns.push_back({"c", value.type()});
    result.rows.columns.push_back(Vector::constant(value, 1));
  }
  EXPECT_THAT(written(result, {}, {.elapsed_ms = 0.21, .access = {AccessPath::Bitmap}, .rows_scanned = 5}),
              testing::EndsWith(R"("rows":[
[-9223372036854775808,12345678901234567890.50,"-Infinity","2026-01-31",true,"a\"\n",null]
],"stats":{"elapsed_ms":0.210,"access":["bitmap"],"rows_scanned":5,"bytes_read":0}}
)"));
}

TEST(ResultWriterTest, JsonLinesGiveRepeatedNamesANumber) {
  const Vector one = Vector::constant(Value::bigint(1), 1);
  const Result result{{{"a", TypeId::BigInt}, {"a", TypeId::BigInt}, {"a_2", TypeId::BigInt}}, {{one, one, one}, 1}};
  EXPECT_EQ(written(result, {ResultFormat::Ndjson}), "{\"a\":1,\"a_3\":1,\"a_2\":1}\n");
}

TEST(ResultWriterTest, FormulasAreEscapedOnlyOnRequestAndOnlyInText) {
  const Result result = texts("=h", {"=1+1", " @x", "-2", "\tx", "a=b"});
  EXPECT_EQ(written(result, {ResultFormat::Csv}), "=h\n=1+1\n\" @x\"\n-2\n\"\tx\"\na=b\n");
  EXPECT_EQ(written(result, {ResultFormat::Csv, true}), "\"'=h\"\n\"'=1+1\"\n\"' @x\"\n\"'-2\"\n\"'\tx\"\na=b\n");
  const Result number{{{"n", TypeId::BigInt}}, {{Vector::constant(Value::bigint(-2), 1)}, 1}};
  EXPECT_EQ(written(number, {ResultFormat::Csv, true}), "n\n-2\n");
  EXPECT_EQ(state_of([&] { written(number, {ResultFormat::Json, true}); }), "22023");
}

TEST(ResultWriterTest, CsvAndJsonLinesLoadBackTheSame) {
  engine::Database database({});
  engine::Session session(database);
  for (uint64_t seed = 0; seed < 300; ++seed) {
    Random random(seed);
    const Result result = random_result(random, random.pick({1, 1, 2, 6}), random.pick({1, 2, 3, 40}));
    std::string columns;
    for (const Field& field : result.columns) columns += "," + quote_name(field.name) + " " + field.type.name();
    for (const ResultFormat format : {ResultFormat::Csv, ResultFormat::Ndjson}) {
      const std::string file = written(result, {format});
      SCOPED_TRACE(random.trace() + columns + "\n" + printable(file, "\n"));
      rows_of(session, "DROP TABLE IF EXISTS t; CREATE TABLE t (" + columns.substr(1) + ")");
      ingest::MemoryStream bytes(file);
      ASSERT_NO_THROW(session.load("t", {}, bytes));
      engine::CollectedResult loaded;
      session.execute("SELECT * FROM t", loaded);
      ASSERT_NO_FATAL_FAILURE(expect_same_rows(loaded.rows(), result.rows));
    }
  }
}

TEST(ResultReaderTest, ReadsWhatWasWrittenHoweverItIsCut) {
  for (uint64_t seed = 0; seed < 20; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    const Result result = random_result(random, 6, seed == 0 ? 9000 : random.below(50));
    const std::string text = written(result, {}, {.rows_affected = seed, .notes = {"a \"note\""}});
    engine::CollectedResult read;
    ResultReader reader(read);
    for (size_t at = 0, step = 0; at < text.size(); at += step)
      reader.read(text.substr(at, step = 1 + random.below(300)));
    const engine::Outcome outcome = reader.finish();
    EXPECT_EQ(outcome.rows_affected, seed);
    EXPECT_THAT(outcome.notes, testing::ElementsAre("a \"note\""));
    expect_same_rows(read.rows(), result.rows);
  }
}

TEST(ResultReaderTest, AResultThatIsCutShortIsAnError) {
  const std::string text = written(texts("t", {"a", "b"}), {});
  const auto read = [](const std::string& bytes) {
    return state_of([&] {
      engine::CollectedResult rows;
      ResultReader reader(rows);
      reader.read(bytes);
      reader.finish();
    });
  };
  for (size_t length = 0; length < text.size(); ++length) EXPECT_EQ(read(text.substr(0, length)), "08P01");
  EXPECT_EQ(read(text.substr(0, text.find("[\"b")) + error_json(Error(sqlstate::division_by_zero, "x"))), "22012");
}

TEST(QueryRequestTest, ParametersGetTheTypesOfLiterals) {
  const QueryRequest request = parse_query_request(
      R"({"sql": "x", "params": [9007199254740993, 18446744073709551616, -0.05, 1e2, "7", true, null],
          "settings": {"timeout_ms": 5}})");
  std::string read;
  for (const Value& value : request.parameters)
    read += value.is_null() ? "null" : to_text(value) + " " + value.type().name() + ";";
  EXPECT_EQ(read,
            "9007199254740993 BIGINT;18446744073709551616 HUGEINT;-0.05 DECIMAL(2, 2);100 DECIMAL(3, 0);7 VARCHAR;true "
            "BOOLEAN;null");
  EXPECT_THAT(request.settings, testing::ElementsAre(testing::Pair("timeout_ms", "5")));
}

TEST(QueryRequestTest, AnyOtherShapeIsRefused) {
  for (const char* body : {"[]", "{}", R"({"sql": 1})", R"({"sql": "x", "param": []})", R"({"sql": "x", "sql": "y"})",
                           R"({"sql": "x", "params": {}})", R"({"sql": "x", "settings": {"cubes": null}})"}) {
    EXPECT_EQ(state_of([&] { parse_query_request(body); }), "22023") << body;
  }
  for (const char* body : {"", R"({"sql": )", R"({"sql": "x"} 1)", R"({"sql": "\ud800"})", "{\"sql\": \"\xff\"}"}) {
    EXPECT_EQ(state_of([&] { parse_query_request(body); }), "22P02") << body;
  }
  EXPECT_EQ(state_of([] { parse_query_request(std::string(100'000, '[')); }), "54001");
}

TEST(ErrorsTest, AnErrorSurvivesTheWireWhateverItsMessageHolds) {
  const std::string json = error_json(Error(sqlstate::undefined_column, "a\"\n\xff").at({3, 8}));
  const Error read = error_from_json(parse_json(json));
  EXPECT_EQ(read.state(), sqlstate::undefined_column);
  EXPECT_STREQ(read.what(), "a\"\n\uFFFD");
  EXPECT_EQ(read.position().line, 3);
  EXPECT_EQ(read.position().column, 8);
}

TEST(PrintableTest, NothingThatATerminalObeysIsLeft) {
  EXPECT_EQ(printable("é\x1b[2J\r\n\xc2\x9b\xff日"), "é\\x1b[2J\\r\\n\\u009b\\xff日");
  EXPECT_EQ(printable("a\n\t", "\n"), "a\n\\t");
}

}  // namespace
}  // namespace coppice::proto
