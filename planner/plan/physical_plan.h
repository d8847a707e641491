#pragma once

#include "index/bitmap/query/formula.h"
#include "index/bitmap/query/index.h"
#include "index/bitmap/query/row_selector.h"
#include "index/cube/search/forest_search.h"
#include "planner/plan/plan_tree.h"
#include "star/axis.h"

namespace coppice::planner {

// The nodes below stand for logical nodes that can be computed in several ways, and say which way was chosen. The
// others appear in a physical plan as they are.

/// Reads a star by a scan, or through bitmaps.
struct ScanNode : StarNode {
  /// If set, bitmaps narrow the rows first.
  std::shared_ptr<const index::RowSelector> selector;
  /// In a correlated subquery, an index may be chosen before the value to look for is known. This makes the selector
  /// for the star's conditions once they hold that value.
  std::function<std::shared_ptr<const index::RowSelector>(const Exprs& conditions)> bind_selector;
};

/// Yields `columns` from the stored cells of a cube: one for each of `levels`, and then one for each of `states`.
struct CubeScanNode {
  storage::StructurePtr cube;
  std::shared_ptr<const index::cube::ForestSearch> search;
  index::cube::LevelSet levels = 0;
  std::vector<size_t> states;
  Exprs columns;
};

/// Counts the rows that `filter` picks, in the segments that all the `indexes` cover, without reading a column. Yields
/// `columns`: the group's value if there are groups, and then the count. A group without rows is left out.
struct BitmapCountNode {
  storage::TablePtr table;
  std::vector<index::IndexPtr> indexes;
  index::Formula filter;
  std::vector<index::Formula> groups;
  Vector group_values;
  Exprs columns;
};

/// A condition whose `left` operand reads no column of a join's right input, and whose `right` operand reads only
/// those.
struct SideComparison {
  ExprPtr left;
  ExprPtr right;
  expression::Comparison comparison = expression::Comparison::Equal;
};

/// How to find the right rows that match a left row.
struct JoinMethod {
  enum class Kind : uint8_t {
    Hash,        ///< `keys` are equalities, by = or IS NOT DISTINCT FROM.
    Range,       ///< `keys` are bounds on one expression, by which the right rows are sorted.
    NestedLoop,  ///< There are no `keys`: every right row is a candidate.
  };

  Kind kind = Kind::NestedLoop;
  std::vector<SideComparison> keys;
  Exprs residual;  ///< evaluated on each pair that the keys give

  /// Whether the key is a single 64-bit value that is never NULL in a match. Equal hashes then mean equal keys.
  bool has_exact_hash() const {
    return keys.size() == 1 && keys[0].comparison == expression::Comparison::Equal && keys[0].left->type.width() == 8;
  }
};

struct PhysicalJoinNode : JoinNode {
  JoinMethod method;  ///< for the conditions, together with the test if there is one
  // The rest is for a Mark join with a test, whose mark is NULL if no match passes the test but the test is NULL for
  // one.
  JoinMethod unknown;  ///< for the conditions, together with the test being NULL
  /// The test can only be NULL if one of these is true of its side's row. The second may be null.
  ExprPtr left_may_be_unknown;
  ExprPtr right_may_be_unknown;
};

/// Runs its second input for each distinct value of `correlated`, which are columns of the first. The second input
/// reads them as the Parameters with `slots`. The results are then joined with the first input. For that, each side
/// gets a last column that numbers the values, whose key is `left_number` or `right_number`.
struct PhysicalApplyNode : PhysicalJoinNode {
  Exprs correlated;
  std::vector<uint32_t> slots;
  ColumnKey left_number = 0;
  ColumnKey right_number = 0;
  bool runs_for_each_row = false;  ///< set if the subquery is volatile, so that no result may be reused
};

struct HashAggregateNode : AggregateNode {};

/// Aggregates into an array that has an entry for each combination of the axes' positions. Its input is a ScanNode
/// without columns, and its expressions are over that star.
struct DenseAggregateNode : AggregateNode {
  struct GroupAxis {
    std::vector<size_t> groups;  ///< positions in the node's `groups`
    std::shared_ptr<const star::Axis> axis;
  };

  std::vector<GroupAxis> axes;
  size_t entries = 1;
};

struct PhysicalPlan;
using PhysicalPlanPtr = std::unique_ptr<PhysicalPlan>;

/// A physical plan says how a statement is computed. Every choice has been made, and it may be run any number of times.
struct PhysicalPlan
    : PlanTree<PhysicalPlan, ScanNode, CubeScanNode, BitmapCountNode, SourceNode, ValuesNode, SeriesNode, FilterNode,
               ProjectNode, PhysicalJoinNode, PhysicalApplyNode, HashAggregateNode, DenseAggregateNode, WindowNode,
               SortNode, LimitNode, SetNode, SharedNode, RecursiveNode, WorkingTableNode> {
  PhysicalPlan(Node plan_node, std::vector<PhysicalPlanPtr> plan_inputs);
  ~PhysicalPlan();

  /// For EXPLAIN, if it was asked for: details of a choice, the costs of the paths, and why a structure was not used.
  std::vector<std::string> notes;
};

/// The node starts with the estimate of its first input.
PhysicalPlanPtr make_physical(PhysicalPlan::Node node, PhysicalPlanPtr first_input = nullptr,
                              PhysicalPlanPtr second_input = nullptr);

}  // namespace coppice::planner
