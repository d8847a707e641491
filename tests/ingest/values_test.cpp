// The types that columns of text get, and the values that their fields become.
#include "common/text/value_text.h"
#include "ingest/text/parsed_number.h"
#include "ingest/text/spelling.h"
#include "tests/ingest/reading.h"
#include "tests/support/random.h"

namespace coppice::ingest {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

/// Loads fields that are separated by `|` as one column, and gives its type and values in the same way.
std::string column_of(std::string_view fields, Options options = {}, const Columns& table = {}) {
  std::string file = "v\n\"";
  for (const char letter : fields) file += letter == '|' ? "\"\n\"" : std::string(1, letter);
  options.emplace_back("header", "true");
  const Loaded loaded = load(file + "\"\n", options, table);
  if (!loaded.error.empty()) return loaded.error;
  std::string text = loaded.columns.substr(2) + ":";
  for (const std::string& row : loaded.rows) text += (text.back() == ':' ? " " : "|") + row;
  return text;
}

using Cases = std::vector<std::pair<std::string, std::string>>;

TEST(Values, Numbers) {
  const Cases cases{
      {"1| -2 |+3||NA|#N/A|null|-", "BIGINT: 1|-2|3|NULL|NULL|NULL|NULL|NULL"},
      {"9223372036854775807|-9223372036854775808", "BIGINT: 9223372036854775807|-9223372036854775808"},
      {"9223372036854775808|1", "HUGEINT: 9223372036854775808|1"},
      {"9007199254740993|0.5", "DECIMAL(38, 1): 9007199254740993.0|0.5"},
      {"1|.5|1e3|NaN|-inf", "DOUBLE: 1|0.5|1000|NaN|-Infinity"},
      {"100,000.50|7.25", "DOUBLE: 100000.5|7.25"},
      {"1.234,5|7", "DOUBLE: 1234.5|7"},
      {"1 234,5|1\u00a0000|1\u202f000\u00a0", "DOUBLE: 1234.5|1000|1000"},
      {"1'234|12,34,567|1,234", "BIGINT: 1234|1234567|1234"},
      {"1.234|1.234.567", "BIGINT: 1234|1234567"},
      {"1,234|0,125", "DOUBLE: 1.234|0.125"},
      {"(12)|12-|\u221212|5", "BIGINT: -12|-12|-12|5"},
      {"TRUE|false|NA", "BOOLEAN: true|false|NULL"},
  };
  for (const auto& [fields, expected] : cases) EXPECT_EQ(column_of(fields), expected);
}

TEST(Values, WhatOnlyLooksTypedKeepsItsSpelling) {
  for (const std::string& fields :
       std::vector<std::string>{"00501|10001", "+4930123456|+4930123457", "NA|DE", "NA|NULL", "Nan|Inf",
                                "1.50|1e3| 2 |x", "(1)|(2)", "1,2,3|4", "192.168.100.200|10.100.100.100", "1.5|2,5",
                                "1e999|1", "1.2.10|1.3.11", "true|1", "2026-02-30|2026-01-01", "13/01/2026|01/13/2026",
                                "9007199254740993|1e-3", "2026-01-31 08:00 CST", repeated("9", 40) + "|1"}) {
    EXPECT_EQ(column_of(fields), "VARCHAR: " + fields);
  }
}

TEST(Values, Dates) {
  for (const char* day :
       {"2026-01-31", "2026/1/31", "2026.01.31", "31/01/2026", "1/31/2026", "31.1.2026", "31-01-2026", "31/01/26",
        "31 Jan 2026", "31-JAN-26", "January 31, 2026", "Jan. 31st 2026", "Sat, 31 January 2026", "31JAN2026"}) {
    EXPECT_EQ(column_of(day), "DATE: 2026-01-31") << day;
  }
  for (const char* time :
       {"2026-01-31 20:00", "2026-01-31T20:00:00Z", "2026-02-01T01:30:00+05:30", "2026-01-31 15:00:00.000-0500",
        "1/31/2026 8:00 PM", "31.01.2026, 20:00:00", "Sat, 31 Jan 2026 20:00:00 GMT", "2026-01-31 21:00 UTC+1"}) {
    EXPECT_EQ(column_of(time), "TIMESTAMP: 2026-01-31 20:00:00") << time;
  }
  EXPECT_EQ(column_of("2026-01-31|2026-01-31 12:00:00.25 am"), "TIMESTAMP: 2026-01-31 00:00:00|2026-01-31 00:00:00.25");
  EXPECT_EQ(column_of("03/04/2026|25/04/2026"), "DATE: 2026-04-03|2026-04-25");
  EXPECT_EQ(column_of("03/04/2026|04/25/2026"), "DATE: 2026-03-04|2026-04-25");
  EXPECT_EQ(column_of("03.04.2026"), "DATE: 2026-04-03");
  EXPECT_EQ(column_of("01/01/2026|02/02/2026"), "DATE: 2026-01-01|2026-02-02");
}

TEST(Values, TwoReadingsNeedAnOptionOrANeighbour) {
  EXPECT_EQ(column_of("01/01/2026|03/04/2026"),
            "22P04 line 3, column \"v\": \"03/04/2026\" reads two ways, and no other value settles it; set date_format "
            "to dmy, mdy or ymd");
  EXPECT_THAT(column_of("26-01-31"), HasSubstr("date_format"));
  EXPECT_EQ(column_of("03/04/2026|2026-01-31", {{"date_format", "mdy"}}), "DATE: 2026-03-04|2026-01-31");
  EXPECT_EQ(column_of("26/01/31", {{"date_format", "ymd"}}), "DATE: 2026-01-31");
  EXPECT_EQ(column_of("03/04/2026 8:00", {{"date_format", "%d/%m/%Y"}}), "TIMESTAMP: 2026-04-03 08:00:00");
  EXPECT_EQ(column_of("20260131", {{"date_format", "%Y%m%d"}}), "DATE: 2026-01-31");
  EXPECT_THAT(load("a,b\n03/04/2026,25/04/2026\n").rows, ElementsAre("2026-04-03|2026-04-25"));

  EXPECT_THAT(load("a;b\nx;1.234\n").error, HasSubstr("set decimal"));
  EXPECT_THAT(load("a\tb\nx\t1,234\n").error, HasSubstr("set decimal"));
  EXPECT_THAT(load("a;b\nx;1.234\n", {{"decimal", ","}}).rows, ElementsAre("x|1234"));
  EXPECT_THAT(load("a;b\n0,5;1.234\n").rows, ElementsAre("0.5|1234"));
  EXPECT_THAT(load("a,b\n1.234,\"1,234\"\n").rows, ElementsAre("1.234|1234"));
}

TEST(Values, TheNullOption) {
  EXPECT_THAT(load("n,s\n-999,-999\n1,\"-999\"\n,x\n2,\n", {{"null", "-999"}}).rows,
              ElementsAre("NULL|NULL", "1|-999", "NULL|x", "2|"));
  EXPECT_EQ(column_of("1|NA", {{"null", "\\N"}}), "VARCHAR: 1|NA");
}

TEST(Values, TheWholeFileDecides) {
  const std::string padding(200, 'x');
  const auto ending = [&](const std::string& usual, const std::string& last, const Columns& table = {}) {
    const Loaded loaded =
        load("v;pad\n" + repeated(usual + ";" + padding + "\n", 40'000) + last + ";x\n", {{"columns", "v"}}, table);
    return loaded.rows.size() != 40'001 ? loaded.error
                                        : loaded.columns + ": " + loaded.rows.front() + "|" + loaded.rows.back();
  };
  EXPECT_EQ(ending("1.50", "D17"), "v VARCHAR: 1.50|D17");
  EXPECT_EQ(ending("7", "007"), "v VARCHAR: 7|007");
  EXPECT_EQ(ending("1.234", "0,5"), "v DOUBLE: 1234|0.5");
  EXPECT_EQ(ending("03/04/2026", "04/25/2026"), "v DATE: 2026-03-04|2026-04-25");
  EXPECT_EQ(ending("1.234", "0,5", table_of({{"v", TypeId::Double}})), "v DOUBLE: 1234|0.5");
  EXPECT_EQ(ending("1", "0,5", table_of({{"v", Type::decimal(5, 2)}})), "v DECIMAL(5, 2): 1.00|0.50");
  EXPECT_EQ(ending("03/04/2026", "04/25/2026", table_of({{"v", TypeId::Date}})), "v DATE: 2026-03-04|2026-04-25");
  EXPECT_THAT(ending("2026-01-31", "03/04/2026", table_of({{"v", TypeId::Date}})), StartsWith("22P04 line 40002"));
  EXPECT_THAT(load("n\n1\n2\nD17\n").notes, HasSubstr("column \"n\" is text because of \"D17\" on line 4"));
}

TEST(Values, ADeclaredTypeLosesNothing) {
  const auto as = [](Type type, std::string_view fields) { return column_of(fields, {}, table_of({{"v", type}})); };
  EXPECT_EQ(as(TypeId::Integer, "12.0|1.2e1|1,200|NaN"), "INTEGER: 12|12|1200|NULL");
  EXPECT_THAT(as(TypeId::Integer, "1.25e1"), StartsWith("22P02"));
  EXPECT_THAT(as(TypeId::Integer, "2147483648"), StartsWith("22003"));
  EXPECT_EQ(as(Type::decimal(4, 2), "1.005|-99.99|3"), "DECIMAL(4, 2): 1.01|-99.99|3.00");
  EXPECT_THAT(as(Type::decimal(4, 2), "100"), StartsWith("22003"));
  EXPECT_EQ(as(TypeId::Date, "20260131|2026-01-31 00:00:00|12026-01-31"), "DATE: 2026-01-31|2026-01-31|12026-01-31");
  EXPECT_THAT(as(TypeId::Date, "2026-01-31 08:00:00"), HasSubstr("has a time of day"));
  EXPECT_EQ(as(TypeId::Boolean, "yes|0|T"), "BOOLEAN: true|false|true");
}

TEST(Values, ShortWaysAgreeWithTheGeneralReader) {
  testing_support::Random random(8);
  SCOPED_TRACE(random.trace());
  for (const Type type : {Type(TypeId::SmallInt), Type(TypeId::Integer), Type(TypeId::BigInt), Type::decimal(9, 3),
                          Type::decimal(18, 0), Type(TypeId::Double), Type(TypeId::Date), Type(TypeId::Timestamp)}) {
    for (const char mark : {'.', ','}) {
      std::string file = "v\n";
      std::vector<std::string> expected;
      for (int i = 0; i < 3000; ++i) {
        std::string text = type.id == TypeId::Date ? "2024-02-29" : "2024-02-29 23:59:59";
        if (type.is_numeric()) text = std::to_string(random.between(INT64_MIN, INT64_MAX) >> random.below(64));
        for (size_t n = random.below(3); n > 0; --n)
          text[random.below(text.size())] = "0123456789..,,-+e:/"[random.below(19)];
        file += text + "\n";
        const ParsedValue reading = read_value(text, type, {mark, DateOrder::DayFirst});
        if (is_null_word(text) || reading.value) expected.push_back(to_text(reading.value.value_or(Value())));
      }
      const Options options{{"delimiter", ";"}, {"decimal", {mark}}, {"date_format", "dmy"}, {"on_error", "skip"}};
      EXPECT_GT(expected.size(), 100U);
      EXPECT_EQ(load(file, options, table_of({{"v", type}})).rows, expected) << type.name() << mark;
    }
  }
}

}  // namespace
}  // namespace coppice::ingest
