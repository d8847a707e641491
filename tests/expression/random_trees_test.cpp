// The evaluator and every rewrite, against a row-at-a-time evaluation of random trees.
#include <gtest/gtest.h>

#include "common/runtime/error.h"
#include "common/text/value_text.h"
#include "expression/evaluation/evaluator.h"
#include "expression/rewrite/simplify.h"
#include "expression/tree/build.h"
#include "expression/tree/serialize.h"
#include "tests/expression/random_expressions.h"
#include "tests/support/simd_targets.h"

namespace coppice::expression {
namespace {

using Values = std::vector<Value>;

std::optional<Values> evaluate_fast(const ExprPtr& expr, const Batch& batch) {
  try {
    const Vector result = Evaluator(expr, RandomExpressions::layout()).evaluate(batch);
    Values values(result.size());
    for (size_t row = 0; row < values.size(); ++row) values[row] = result.value(row);
    return values;
  } catch (const Error&) {
    return std::nullopt;
  }
}

std::vector<uint32_t> selected(const ExprPtr& condition, const Batch& batch) {
  std::vector<uint32_t> rows(batch.rows);
  rows.resize(Evaluator(condition, RandomExpressions::layout()).select(batch, rows.data()));
  return rows;
}

std::vector<uint32_t> true_rows(const Values& values) {
  std::vector<uint32_t> rows;
  for (uint32_t row = 0; row < values.size(); ++row) {
    if (values[row].is_true()) rows.push_back(row);
  }
  return rows;
}

testing::AssertionResult same_values(const std::optional<Values>& found, const Values& expected) {
  if (!found || found->size() != expected.size()) return testing::AssertionFailure() << "it failed, or lost rows";
  for (size_t row = 0; row < expected.size(); ++row) {
    if ((*found)[row] == expected[row]) continue;
    return testing::AssertionFailure() << "row " << row << " is " << to_sql((*found)[row]) << ", not "
                                       << to_sql(expected[row]);
  }
  return testing::AssertionSuccess();
}

TEST(RandomTrees, BatchesGiveWhatSingleRowsGive) {
  uint64_t seed = 0;
  testing_support::for_each_simd_target([&] {
    int succeeded = 0;
    for (int round = 0; round < 700; ++round) {
      RandomExpressions random(++seed);
      const ExprPtr expr = random.any(3);
      const Batch batch = random.batch();
      SCOPED_TRACE(random.trace() + ": " + to_sql(*expr));
      const auto expected = evaluate_simply(*expr, batch);
      if (!expected) {
        ASSERT_TRUE(can_fail(*expr));
        continue;
      }
      ++succeeded;
      ASSERT_TRUE(same_values(evaluate_fast(expr, batch), *expected));
      ASSERT_TRUE(same_values(evaluate_fast(simplify(expr), batch), *expected)) << to_sql(*simplify(expr));
    }
    EXPECT_GT(succeeded, 500);
  });
}

TEST(RandomTrees, ArithmeticFailsOnABatchWhereItFailsOnARow) {
  int failed = 0;
  for (uint64_t seed = 0; seed < 8000; ++seed) {
    RandomExpressions random(seed);
    const ExprPtr expr = random.any(1);
    if (!can_fail(*expr)) continue;
    const Batch batch = random.batch();
    if (evaluate_simply(*expr, batch)) continue;
    ++failed;
    ASSERT_FALSE(evaluate_fast(expr, batch)) << random.trace() << ": " << to_sql(*expr);
  }
  EXPECT_GT(failed, 20);
}

TEST(RandomTrees, NormalFiltersPickTheSameRows) {
  int compared = 0;
  for (uint64_t seed = 0; seed < 2500; ++seed) {
    RandomExpressions random(seed);
    const ExprPtr condition = random.condition(static_cast<int>(seed % 4));
    const Batch batch = random.batch();
    const auto expected = evaluate_simply(*condition, batch);
    if (!expected) continue;
    ++compared;
    const ExprPtr normal = make_and(normalize_filter(condition));
    SCOPED_TRACE(random.trace() + ": " + to_sql(*condition) + "\nbecame " + to_sql(*normal));
    ASSERT_EQ(selected(condition, batch), true_rows(*expected));
    // Terms change their order, so one may now meet a row that another had decided.
    if (!evaluate_simply(*normal, batch)) continue;
    ASSERT_EQ(selected(normal, batch), true_rows(*expected));
    ASSERT_EQ(selected(make_and(normalize_filter(normal)), batch), true_rows(*expected));
  }
  EXPECT_GT(compared, 2000);
}

TEST(RandomTrees, AConditionThatRejectsNullsIsNeverTrueOnThem) {
  int rejecting = 0;
  for (uint64_t seed = 0; seed < 1000; ++seed) {
    RandomExpressions random(seed);
    const ExprPtr written = random.condition(2);
    const ExprPtr condition = seed % 2 == 0 ? written : make_and(normalize_filter(written));
    const auto is_null = [&](ColumnKey key) { return (key + seed) % 3 != 0; };
    if (!rejects_nulls(condition, is_null)) continue;
    ++rejecting;
    Batch batch = random.batch();
    for (const ColumnKey key : RandomExpressions::layout()) {
      if (is_null(key)) batch.columns[key] = Vector::constant(Value::null(batch.columns[key].type()), batch.rows);
    }
    ASSERT_TRUE(true_rows(evaluate_simply(*condition, batch).value_or(Values())).empty()) << to_sql(*condition);
  }
  EXPECT_GT(rejecting, 200);
}

TEST(RandomTrees, StoredTreesReadBack) {
  for (uint64_t seed = 0; seed < 900; ++seed) {
    RandomExpressions random(seed);
    const ExprPtr expr = seed % 3 == 0 ? make_and(normalize_filter(random.condition(2)))
                                       : (seed % 3 == 1 ? random.any(3) : simplify(random.any(3)));
    SCOPED_TRACE(random.trace() + ": " + to_sql(*expr));
    ByteWriter out;
    write_expr(out, *expr);
    ByteReader in(out.bytes());
    const ExprPtr read = read_expr(in);
    ASSERT_TRUE(same_expr(*read, *expr)) << to_sql(*read);
    ASSERT_EQ(hash_expr(*read), hash_expr(*expr));
    ASSERT_EQ(in.remaining(), 0U);
  }
}

TEST(RandomTrees, DamagedBytesAreRefusedOrGiveSomeTree) {
  int refused = 0;
  for (uint64_t seed = 0; seed < 40; ++seed) {
    ByteWriter out;
    write_expr(out, *RandomExpressions(seed).any(2));
    for (size_t place = 0; place < out.bytes().size(); ++place) {
      ByteReader cut(std::string_view(out.bytes()).substr(0, place));
      ASSERT_THROW(read_expr(cut), Error);
      std::string bytes = out.bytes();
      bytes[place] = static_cast<char>(bytes[place] ^ 1 << (place + seed) % 8);
      try {
        ByteReader in(bytes);
        read_expr(in);
      } catch (const Error& error) {
        ASSERT_EQ(error.state().code, "XX001") << error.what();
        ++refused;
      }
    }
  }
  EXPECT_GT(refused, 100);
}

}  // namespace
}  // namespace coppice::expression
