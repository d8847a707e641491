#include "tuning/workload.h"

#include <gtest/gtest.h>

#include "expression/rewrite/simplify.h"
#include "expression/tree/build.h"
#include "storage/files/folder.h"
#include "tests/support/tables.h"

namespace coppice::tuning {
namespace {

class WorkloadTest : public testing::Test {
 protected:
  /// A read with the condition `n = value`, `repeats` times over.
  planner::ReadPtr read(int64_t value, size_t repeats = 1) const {
    const ExprPtr equals =
        make_compare(expression::Comparison::Equal, n_, expression::make_constant(Value::bigint(value)));
    const ExprPtr condition = expression::normalize_filter(equals).front();
    return std::make_shared<planner::Read>(planner::Read{.table = table_->id, .conditions = Exprs(repeats, condition)});
  }

  void record(const planner::Reads& reads) { workload_.record(reads, *store_->snapshot(), QueryContext(), 1); }

  size_t conditions_on_n(const Workload& workload) const {
    return workload.recent_conditions(table_->id).demand_for(*n_).sets.size();
  }

  std::unique_ptr<storage::Store> store_ = storage::Store::temporary();
  storage::TablePtr table_ =
      testing_support::make_table(*store_, "t", {{"n", Vector::of(TypeId::BigInt, std::vector{Value::bigint(1)})}});
  ExprPtr n_ = expression::make_column(storage::star_key(table_->columns[0].id), TypeId::BigInt, "n");
  Workload workload_;
};

TEST_F(WorkloadTest, GivesTheAdvisorOneShapeAndTheIndexDesignerEveryCondition) {
  for (int value = 0; value < 100; ++value) record({read(value)});
  const std::vector<TableDemand> demand = workload_.demand(*store_->snapshot());
  ASSERT_EQ(demand.at(0).shapes.size(), 1);
  EXPECT_EQ(demand[0].shapes[0].runs, 100);
  EXPECT_EQ(conditions_on_n(workload_), 100);

  Workload restored;
  restored.restore(workload_.serialize(), storage::format_version, *store_->snapshot());
  EXPECT_EQ(conditions_on_n(restored), demand[0].shapes[0].examples.size());
}

TEST_F(WorkloadTest, CountsAStatementOnceThoughItsFirstReadIsTooLargeToKeep) {
  record({read(1, 500)});
  EXPECT_EQ(workload_.statements(), 0);
  record({read(1, 500), read(2), read(3)});
  EXPECT_EQ(workload_.statements(), 1);
}

}  // namespace
}  // namespace coppice::tuning
