#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "planner/plan/logical_plan.h"

// What the rules share.
namespace coppice::planner {

/// A set of column keys.
class KeySet {
 public:
  KeySet() = default;
  explicit KeySet(const Plan& plan);

  void add(ColumnKey key);
  void add_columns_of(const ExprPtr& expr);
  bool has(ColumnKey key) const { return std::ranges::binary_search(keys_, key); }

  /// Whether every column that `expr` reads is here, and whether any is.
  bool covers(const ExprPtr& expr) const;
  bool touches(const ExprPtr& expr) const;

 private:
  std::vector<ColumnKey> keys_;
};

/// The inputs that rules may rewrite.
std::span<PlanPtr> open_inputs(Plan& plan);

/// Whether the node takes the columns of its inputs by their positions, and not by their keys.
bool reads_inputs_by_position(const Plan& plan);

/// `expr` with each column that `definitions` computes replaced by its expression.
ExprPtr substitute(const ExprPtr& expr, std::span<const Output> definitions);

/// Whether substituting keeps the meaning, and cannot make an expression grow without bound.
bool can_substitute(const ExprPtr& expr, std::span<const Output> definitions);

/// Substitutes in a normalised condition, and appends the result, normalised again.
void append_substituted(const ExprPtr& condition, std::span<const Output> definitions, Exprs& conditions);

/// A ProjectNode that yields just `columns` of `input`, in that order.
PlanPtr with_columns(PlanPtr input, const Exprs& columns);

/// `input` itself where there is no condition.
PlanPtr filtered(PlanPtr input, Exprs conditions);

/// A tree of inner joins taken apart.
struct JoinGraph {
  std::vector<PlanPtr> relations;
  Exprs conditions;
};

bool is_inner_join(const Plan& plan);
JoinGraph flatten_joins(PlanPtr plan);

}  // namespace coppice::planner
