#include "tests/ingest/reading.h"

namespace coppice::ingest {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

TEST(Json, EveryLayoutGivesTheSameTable) {
  const std::string first = R"({"id": 1, "name": "a \"}\" \u00e9\\"})";
  const std::string second = R"({"price":2.5,"id":2})";
  const std::string indented = "{\n  \"price\": 2.5 ,\n  \"name\": null,\n  \"id\": 2\n}";
  const std::vector<std::string> files{first + "\n" + second,
                                       "\ufeff\n" + first + "\r\n \r\n" + second + "\r\n",
                                       first + "\r" + second,
                                       "[" + first + "," + second + "]",
                                       "[\n" + first + ",\n" + indented + "\n]\n",
                                       first + indented,
                                       first + ",\n" + second + ",\n"};
  for (const std::string& file : files) {
    EXPECT_EQ(load(file).table(), "id BIGINT, name VARCHAR, price DOUBLE\n1|a \"}\" é\\|NULL\n2|NULL|2.5") << file;
  }
}

TEST(Json, Types) {
  EXPECT_EQ(
      load(
          R"([{"big":123456789012345678901234567890,"code":"12","mixed":1.50,"gap":1,"odd":NaN,"ok":true,"day":"2026-01-31","us":"03/04/2026","":"","o":{"a": [1, "x y"]}},
                     {"big":1,"code":"13","mixed":"x","gap":"n/a","odd":"Infinity","ok":false,"day":null,"OK":1,"o":[ ]}])")
          .table(),
      "big HUGEINT, code VARCHAR, mixed VARCHAR, gap BIGINT, odd DOUBLE, ok BOOLEAN, day DATE, us VARCHAR, column9 "
      "VARCHAR, o VARCHAR, OK_2 BIGINT\n"
      "123456789012345678901234567890|12|1.50|1|NaN|true|2026-01-31|03/04/2026||{\"a\":[1,\"x y\"]}|NULL\n"
      "1|13|x|NULL|Infinity|false|NULL|NULL|NULL|[]|1");
}

TEST(Json, ALateKeyMakesAColumn) {
  const std::string row = R"({"n":1,"text":"}, {\" padding that fills several chunks"})";
  for (const std::string& file :
       {repeated(row + "\n", 20'000) + R"({"late":true})", "[" + repeated(row + ",\n", 20'000) + R"({"late":true}])"}) {
    const Loaded loaded = load(file);
    ASSERT_EQ(loaded.rows.size(), 20'001U) << loaded.error;
    EXPECT_EQ(loaded.rows.back(), "NULL|NULL|true");
    EXPECT_THAT(load(file, {}, table_of({{"n", TypeId::BigInt}, {"text", TypeId::Varchar}})).error,
                StartsWith("42703 line 20001: the file has a column \"late\""));
  }
}

TEST(Json, IntoAnExistingTable) {
  Columns table = table_of({{"id", TypeId::Integer}, {"name", TypeId::Varchar}});
  table[0].not_null = true;
  table[1].default_value = Value::text("none");
  EXPECT_THAT(load("{\"ID\":\"1\"}\n{\"id\":2,\"name\":null}\n{\"id\":3,\"Name\":3}", {}, table).rows,
              ElementsAre("1|none", "2|NULL", "3|3"));
  EXPECT_THAT(load(R"({"id":1,"more":[{}]})", {{"columns", "id"}}, table).rows, ElementsAre("1|none"));
  EXPECT_THAT(load(R"({"name":"x"})", {}, table).error, StartsWith("23502 line 1"));
  EXPECT_EQ(load("{\"id\":1}\n{\"id\":\"x\"}", {}, table).error,
            "22P02 line 2, column \"id\": \"x\" is not a valid INTEGER");
  EXPECT_EQ(load("[]", {}, table).table(), "id INTEGER, name VARCHAR");
}

TEST(Json, BadRowsAreNamedOrSkipped) {
  for (const std::string& bad : std::vector<std::string>{
           R"({"b":1)", R"({"a":1,})", R"({"a" 1})", R"({"a":tru})", R"({"a":1.})", R"({"a":"x" "y"})",
           R"({"a":1,"a":2})", R"({"a":1} {"a":2})", R"({"a":"\ud800"})", "[1]", "5", "{\"a\":\"\xff\"}",
           R"({"a":[1,,2]})", "{\"a\":" + repeated("[", 100'000) + repeated("]", 100'000) + "}"}) {
    const std::string file = "{\"a\":\"éé\"}\n" + bad + "\n{\"a\":\"z\"}\n";
    EXPECT_THAT(load(file).error, HasSubstr(" line 2: ")) << shown(bad);
    EXPECT_EQ(load(file, {{"on_error", "skip"}}).table(), "a VARCHAR\néé\nz") << shown(bad);
  }
  EXPECT_THAT(load("[{\"a\":1},\n{\"a\":2}", {{"on_error", "skip"}}).error,
              HasSubstr("line 2: the array never closes"));
  EXPECT_THAT(load("[{\"a\":1}]\n[{\"a\":2}]").error, HasSubstr("follows the end of the array"));
  EXPECT_THAT(load("// exported\n{\"a\":1}").error, HasSubstr("JSON has no comments"));
  EXPECT_THAT(load("[1, 2]").error, StartsWith("22P04 line 1"));
}

}  // namespace
}  // namespace coppice::ingest
