#pragma once

#include <optional>
#include <vector>

#include "common/vectors/batch.h"
#include "expression/tree/expr.h"
#include "tests/support/random.h"

namespace coppice::expression {

/// Well-typed trees over columns of every kind of type, and batches of those columns.
class RandomExpressions {
 public:
  explicit RandomExpressions(uint64_t seed) : random_(seed) {}

  static std::vector<ColumnKey> layout();

  std::string trace() const { return random_.trace(); }
  Batch batch();
  ExprPtr condition(int depth);
  ExprPtr any(int depth);

 private:
  enum class Family : uint8_t { Number, Text, Time };

  ExprPtr leaf(Family family);
  ExprPtr of(Family family, int depth);
  ExprPtr computed(Family family, int depth);

  testing_support::Random random_;
};

/// The value on each row, found one row and one node at a time. Nothing where some row fails.
std::optional<std::vector<Value>> evaluate_simply(const Expr& expr, const Batch& batch);

}  // namespace coppice::expression
