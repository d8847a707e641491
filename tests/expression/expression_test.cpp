// What other folders rely on, and the fast paths of single functions. tests/sql/ has the values of the functions.
#include <gtest/gtest.h>

#include "common/runtime/error.h"
#include "common/text/utf8.h"
#include "common/text/value_text.h"
#include "common/types/calendar.h"
#include "expression/aggregates/aggregate.h"
#include "expression/evaluation/evaluator.h"
#include "expression/functions/calls.h"
#include "expression/rewrite/simplify.h"
#include "expression/tree/build.h"
#include "tests/support/random.h"
#include "tests/support/simd_targets.h"

namespace coppice::expression {
namespace {

using enum Comparison;
using testing_support::Random;

class Expression : public testing::Test {
 protected:
  const ExprPtr count = make_column(1, TypeId::Integer, "n");
  const ExprPtr big = make_column(2, TypeId::BigInt, "big");
  const ExprPtr price = make_column(3, Type::decimal(12, 2), "price");
  const ExprPtr tag = make_column(4, TypeId::Varchar, "tag");
  const ExprPtr day = make_column(5, TypeId::Date, "day");
};

ExprPtr integer(int64_t number) {
  return make_constant(Value::of(TypeId::Integer, number));
}

ExprPtr tenths(int64_t number) {
  return make_constant(Value::of(Type::decimal(5, 1), number));
}

ExprPtr text(std::string_view letters) {
  return make_untyped_text(letters);
}

std::string normal(const ExprPtr& condition) {
  return to_sql(*make_and(normalize_filter(condition)));
}

Vector evaluate_on(const ExprPtr& expr, const Vector& column) {
  const ColumnKey key = columns_of({expr}).at(0)->column;
  return Evaluator(expr, {&key, 1}).evaluate({{column}, column.size()});
}

TEST_F(Expression, FiltersBecomeSetsOnTheColumnItself) {
  EXPECT_EQ(normal(make_compare(Less, count, tenths(25))), "n <= 2");
  EXPECT_EQ(normal(make_compare(Equal, count, tenths(25))), "false");
  EXPECT_EQ(normal(make_compare(Less, count, make_constant(Value::bigint(INT64_MAX)))), "n IS NOT NULL");
  EXPECT_EQ(normal(make_and({make_compare(Greater, count, integer(1)), make_compare(Greater, integer(9), count)})),
            "n BETWEEN 2 AND 8");
  EXPECT_EQ(normal(make_not(make_in_list(tag, {text("b"), text("a")}))), "tag NOT IN ('a', 'b')");
  EXPECT_EQ(normal(make_call("like", {tag, text("ab%")})), "tag >= 'ab' AND tag < 'ac'");
  EXPECT_EQ(normal(make_compare(GreaterOrEqual, day, text("2024-02-29"))), "day >= DATE '2024-02-29'");
  EXPECT_EQ(normal(make_or({make_is_null(count), make_not(make_is_null(count))})), "true");
}

TEST_F(Expression, SharedTermsLeaveAnOrAndFallibleOnesComeLast) {
  const ExprPtr tagged = make_compare(Equal, tag, text("a"));
  EXPECT_EQ(normal(make_or({make_and({tagged, make_compare(Equal, count, integer(1))}),
                            make_and({make_compare(Equal, count, integer(5)), tagged})})),
            "tag = 'a' AND n IN (1, 5)");
  EXPECT_EQ(normal(make_and({make_compare(Equal, make_call("/", {integer(6), count}), integer(2)), tagged})),
            "tag = 'a' AND 6 / n = 2");
}

TEST_F(Expression, OnlyWhatSomeRowCouldBreakCanFail) {
  EXPECT_FALSE(can_fail(*make_call("*", {count, count})));
  EXPECT_FALSE(can_fail(*make_call("*", {price, make_call("-", {integer(1), price})})));
  EXPECT_FALSE(can_fail(*make_call("/", {big, integer(10)})));
  EXPECT_FALSE(can_fail(*make_call("year", {day})));
  EXPECT_FALSE(can_fail(*make_call("substring", {tag, count, integer(2)})));
  EXPECT_TRUE(can_fail(*make_call("+", {big, integer(1)})));
  EXPECT_TRUE(can_fail(*make_call("/", {big, integer(-1)})));
  EXPECT_TRUE(can_fail(*make_call("%", {count, count})));
  EXPECT_TRUE(can_fail(*make_cast(big, TypeId::Integer)));
  EXPECT_TRUE(can_fail(*make_call("like", {tag, tag})));
}

TEST_F(Expression, SpellingsOfOneThingSimplifyToOneTree) {
  EXPECT_TRUE(same_expr(*simplify(make_call("*", {price, count})), *simplify(make_call("*", {count, price}))));
  EXPECT_TRUE(same_expr(*simplify(make_call("YEAR", {day})), *simplify(make_call("extract", {text("Years"), day}))));
  EXPECT_FALSE(same_expr(*simplify(make_call("-", {big, count})), *simplify(make_call("-", {count, big}))));
  EXPECT_EQ(to_sql(*simplify(make_call("/", {integer(1), integer(0)}))), "1 / 0");
  EXPECT_EQ(to_sql(*simplify(make_call("random", {}))), "random()");
  EXPECT_THROW(simplify(make_compare(Equal, day, text("soon"))), Error);
}

TEST_F(Expression, TextHasBracketsWhereTheyMatter) {
  const ExprPtr difference = make_call("-", {count, big});
  EXPECT_EQ(to_sql(*make_call("-", {difference, difference})), "n - big - (n - big)");
  EXPECT_EQ(to_sql(*make_call("-", {integer(-1)})), "-(-1)");
  AggregateCall call = make_aggregate("sum", {price});
  call.filter = make_not(make_is_null(tag));
  EXPECT_EQ(to_sql(call), "sum(price) FILTER (WHERE NOT (tag IS NULL))");
  EXPECT_EQ(call.type, Type::decimal(38, 2));
}

TEST_F(Expression, ASetMovesFromAFunctionOfTimeToItsInput) {
  Random random(1);
  for (int round = 0; round < 200; ++round) {
    const Type type = random.pick({TypeId::Date, TypeId::Timestamp});
    const Vector times = random.vector(type, 200, type.id == TypeId::Date ? 1500 : 1500 * microseconds_per_day);
    const ExprPtr input = make_column(1, type, "time");
    const ExprPtr function = round % 3 == 0
                                 ? make_call("year", {input})
                                 : make_call("date_trunc", {text(random.pick({"day", "week", "quarter"})), input});
    const Value bound = evaluate_on(function, times).value(0);
    if (bound.is_null()) continue;
    const ExprPtr filter =
        make_and(normalize_filter(make_compare(static_cast<Comparison>(round % 8), function, make_constant(bound))));
    const ExprPtr moved = set_on_input(*filter);
    ASSERT_TRUE(moved && moved->children[0] == input) << to_sql(*filter);
    const Vector expected = evaluate_on(filter, times);
    const Vector found = evaluate_on(moved, times);
    for (size_t row = 0; row < times.size(); ++row)
      ASSERT_TRUE(found.value(row) == expected.value(row)) << to_sql(*moved);
  }
}

TEST_F(Expression, AConstantUnitGivesWhatAComputedOneGives) {
  Random random(5);
  for (const Type type : {TypeId::Date, TypeId::Timestamp}) {
    const Vector times = random.vector(type, 500, 100'000 * (type.id == TypeId::Date ? 1 : microseconds_per_day));
    const ExprPtr input = make_column(1, type, "time");
    for (const char* unit : {"year", "quarter", "month", "day"}) {
      const Vector equal = evaluate_on(make_compare(NotDistinct, make_call("date_part", {text(unit), input}),
                                                    make_call("date_part", {make_call("lower", {text(unit)}), input})),
                                       times);
      for (size_t row = 0; row < equal.size(); ++row)
        ASSERT_TRUE(equal.value(row).is_true()) << unit << " " << to_text(times.value(row));
    }
  }
}

TEST_F(Expression, ADoubleRoundsAsItsTextDoes) {
  Random random(2);
  const Type exact = Type::decimal(12, 4);
  const Vector decimals = random.vector(exact, 3000, 2'000'000);
  const ExprPtr column = make_column(1, exact, "x");
  for (const char* name : {"round", "trunc"}) {
    for (int places = -2; places <= 4; ++places) {
      const Vector expected =
          evaluate_on(make_cast(make_call(name, {column, integer(places)}), TypeId::Double), decimals);
      const Vector found = evaluate_on(make_call(name, {make_cast(column, TypeId::Double), integer(places)}), decimals);
      for (size_t row = 0; row < decimals.size(); ++row) {
        ASSERT_TRUE(found.value(row) == expected.value(row))
            << name << " " << to_text(decimals.value(row)) << " " << places;
      }
    }
  }
}

TEST_F(Expression, NarrowNumbersRoundAndCastAsWideOnesDo) {
  Random random(4);
  const Vector decimals = random.vector(Type::decimal(12, 2), 2000, 3000);
  const ExprPtr wide = make_cast(price, Type::decimal(30, 2));
  const auto expect_same = [&](const ExprPtr& fast, const ExprPtr& simple) {
    const Vector equal = evaluate_on(make_compare(NotDistinct, fast, simple), decimals);
    for (size_t row = 0; row < equal.size(); ++row) {
      ASSERT_TRUE(equal.value(row).is_true()) << to_sql(*fast) << " of " << to_text(decimals.value(row));
    }
  };
  for (const char* name : {"round", "trunc", "floor", "ceil"})
    expect_same(make_call(name, {price}), make_call(name, {wide}));
  expect_same(make_call("round", {price, integer(1)}), make_call("round", {wide, integer(1)}));
  expect_same(make_cast(price, TypeId::SmallInt), make_cast(wide, TypeId::SmallInt));
  const ExprPtr real = make_cast(price, TypeId::Double);
  expect_same(make_cast(real, TypeId::Integer), make_cast(real, TypeId::HugeInt));
}

bool matches_simply(std::string_view text, std::string_view pattern) {
  if (pattern.empty()) return text.empty();
  const std::string_view whole = pattern;
  const std::string_view wanted = utf8::take_first(pattern);
  if (wanted == "%" && matches_simply(text, pattern)) return true;
  if (text.empty()) return false;
  const std::string_view character = utf8::take_first(text);
  return wanted == "%" ? matches_simply(text, whole)
                       : (wanted == "_" || wanted == character) && matches_simply(text, pattern);
}

TEST_F(Expression, LikeOnABatchAgreesWithBacktracking) {
  Random random(3);
  const auto word = [&](int64_t longest, std::initializer_list<const char*> letters) {
    std::string result;
    for (int64_t left = random.between(0, longest); left > 0; --left) result += random.pick(letters);
    return result;
  };
  testing_support::for_each_simd_target([&] {
    int matched = 0;
    for (int round = 0; round < 300; ++round) {
      std::vector<Value> values(40);
      for (Value& value : values) value = Value::text(word(round % 3 == 0 ? 70 : 12, {"a", "a", "b", "é"}));
      // Neighbours in memory, and then not.
      std::vector<uint32_t> rows(values.size());
      for (uint32_t row = 0; row < rows.size(); ++row) rows[row] = row < 25 ? row : random.below(values.size());
      const Vector texts = Vector::of(TypeId::Varchar, values).gather(rows);
      const std::string core = word(6, {"a", "a", "a", "b", "b", "é", "_", "%"});
      const std::string pattern = word(2, {"%"}) + core + word(2, {"%"});
      const Vector found = evaluate_on(make_call("like", {tag, text(pattern)}), texts);
      for (size_t row = 0; row < rows.size(); ++row) {
        const std::string_view subject = texts.data<std::string_view>()[row];
        ASSERT_EQ(found.value(row).is_true(), matches_simply(subject, pattern)) << subject << " LIKE " << pattern;
        matched += found.value(row).is_true();
      }
    }
    EXPECT_GT(matched, 2000);
  });
}

TEST_F(Expression, RowsThatShareADictionaryEntryShareOneResult) {
  const std::vector<Value> entries = {Value::text("ab"), Value::text("cd"), Value::null(TypeId::Varchar),
                                      Value::text("")};
  std::vector<uint32_t> codes(1000);
  for (uint32_t row = 0; row < codes.size(); ++row) codes[row] = row % entries.size();
  const Vector results = evaluate_on(make_call("upper", {tag}), Vector::of(TypeId::Varchar, entries).gather(codes));
  EXPECT_EQ(to_text(results.value(997)), "CD");
  EXPECT_TRUE(results.is_null(998));
  EXPECT_FALSE(results.is_null(999));
  const auto* texts = results.data<std::string_view>();
  EXPECT_EQ(static_cast<const void*>(texts[0].data()), texts[996].data());
}

}  // namespace
}  // namespace coppice::expression
