#include "common/text/value_text.h"

#include <gtest/gtest.h>

#include <bit>
#include <ctime>

#include "common/runtime/error.h"
#include "common/types/calendar.h"
#include "tests/support/random.h"

namespace coppice {
namespace {

/// The text of the value that `text` reads as, or the SQLSTATE.
std::string reread(std::string_view text, Type type) {
  try {
    return to_text(parse_value(text, type));
  } catch (const Error& error) {
    return std::string(error.state().code);
  }
}

void expect_readings(Type type, std::initializer_list<std::pair<const char*, const char*>> readings) {
  for (const auto& [text, expected] : readings)
    EXPECT_EQ(reread(text, type), expected) << text << " as " << type.name();
}

TEST(ValueText, ReadsIntegersToTheirLimits) {
  expect_readings(TypeId::SmallInt, {{" +12 ", "12"},
                                     {"-32768", "-32768"},
                                     {"32768", "22003"},
                                     {"1.0", "22P02"},
                                     {"", "22P02"},
                                     {"- 1", "22P02"},
                                     {"0000000000000000000000007", "7"}});
  expect_readings(TypeId::BigInt, {{"-9223372036854775808", "-9223372036854775808"}, {"9223372036854775808", "22003"}});
  expect_readings(TypeId::HugeInt,
                  {{"-170141183460469231731687303715884105728", "-170141183460469231731687303715884105728"},
                   {"170141183460469231731687303715884105728", "22003"}});
}

TEST(ValueText, RoundsDecimalsAwayFromZero) {
  expect_readings(Type::decimal(5, 2), {{"1.005", "1.01"},
                                        {"-1.005", "-1.01"},
                                        {".5", "0.50"},
                                        {"-0.004", "0.00"},
                                        {"12e-1", "1.20"},
                                        {"999.995", "22003"},
                                        {"1e9999", "22003"},
                                        {"1e-9999", "0.00"},
                                        {".", "22P02"},
                                        {"1,5", "22P02"}});
}

TEST(ValueText, WritesTheShortestDouble) {
  expect_readings(TypeId::Double, {{"0.1", "0.1"},
                                   {"100", "100"},
                                   {"1e15", "1e+15"},
                                   {"0.00001", "1e-05"},
                                   {"-0", "-0"},
                                   {"nan", "NaN"},
                                   {"-inf", "-Infinity"},
                                   {"1e999", "22003"},
                                   {"--1", "22P02"}});
}

TEST(ValueText, ReadsDatesAndTimes) {
  expect_readings(TypeId::Date, {{"2024-2-9", "2024-02-09"},
                                 {"2024-02-29 23:00+05", "2024-02-29"},
                                 {"2023-02-29", "22008"},
                                 {"0000-01-01", "22008"},
                                 {"02/03/2024", "22007"}});
  expect_readings(TypeId::Timestamp, {{"2024-01-01T00:30:00+01:00", "2023-12-31 23:30:00"},
                                      {"1969-12-31 23:59:59.9999996Z", "1970-01-01 00:00:00"},
                                      {"2024-01-01 24:00", "2024-01-02 00:00:00"},
                                      {"2024-01-01 25:00", "22008"},
                                      {"2024-01-01 10:00 Mars", "22007"}});
  expect_readings(TypeId::Interval, {{"90", "00:01:30"},
                                     {"1-6", "1 year 6 mons"},
                                     {"3 4:05", "3 days 04:05:00"},
                                     {"-1 day 2 hours", "-1 days +02:00:00"},
                                     {"PT1.5M", "00:01:30"},
                                     {"1 fortnight", "22007"},
                                     {"999999999999 years", "22007"}});
}

TEST(ValueText, WhatIsWrittenReadsBack) {
  testing_support::Random random(1);
  const auto between = [&](int64_t low, int64_t high) { return random.between(low, high); };
  for (int round = 0; round < 3000; ++round) {
    const int64_t bits = between(INT64_MIN, INT64_MAX);
    const Interval span{static_cast<int32_t>(between(-99, 99)), static_cast<int32_t>(between(-99, 99)), bits >> 20};
    for (const Value& value : {Value::bigint(bits), Value::real(std::bit_cast<double>(bits)),
                               Value::of(Type::decimal(38, round % 39), Int128{bits} * between(0, INT64_MAX)),
                               Value::of(TypeId::Date, between(first_day, last_day)),
                               Value::of(TypeId::Timestamp, between(first_timestamp, last_timestamp)),
                               Value::of(TypeId::Interval, pack_interval(span))}) {
      ASSERT_TRUE(parse_value(to_text(value), value.type()) == value) << to_text(value);
    }
  }
}

TEST(ValueText, QuotesWhatSqlWouldMisread) {
  EXPECT_EQ(to_sql(Value::text("it's")), "'it''s'");
  EXPECT_EQ(to_sql(Value::of(TypeId::Date, 0)), "DATE '1970-01-01'");
  EXPECT_EQ(quote_name("Total_2"), "Total_2");
  EXPECT_EQ(quote_name("Order"), "\"Order\"");
  EXPECT_EQ(quote_name("a\"; b"), "\"a\"\"; b\"");
}

TEST(ValueText, KnowsUtf8) {
  EXPECT_TRUE(is_valid_utf8("sixteen plain bytes, then é 日 😀"));
  for (const char* bytes :
       {"\x80", "\xc0\xaf", "\xe6\x97", "\xed\xa0\x80", "\xf4\x90\x80\x80", "sixteen plain by\xff"}) {
    EXPECT_FALSE(is_valid_utf8(bytes));
  }
}

TEST(Calendar, AgreesWithTheCLibrary) {
  for (int64_t day = first_day; day <= last_day; day += std::abs(day) < 50'000 ? 1 : 997) {
    const time_t seconds = day * 86'400;
    tm fields{};
    gmtime_r(&seconds, &fields);
    const CivilDate date{fields.tm_year + 1900, fields.tm_mon + 1, fields.tm_mday};
    ASSERT_TRUE(civil_from_days(day) == date && days_from_civil(date) == day && weekday_of(day) == fields.tm_wday)
        << day;
  }
}

}  // namespace
}  // namespace coppice
