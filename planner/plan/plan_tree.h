#pragma once

#include <functional>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "planner/plan/nodes.h"

namespace coppice::planner {

/// What logical and physical plans have in common: a node, which is one of `Nodes`, above its inputs.
template <typename Self, typename... Nodes>
struct PlanTree {
  using Node = std::variant<Nodes...>;

  /// Returns the node if it is a `T`, and otherwise null.
  template <typename T>
  T* as() {
    return std::get_if<T>(&node);
  }
  template <typename T>
  const T* as() const {
    return std::get_if<T>(&node);
  }

  Node node;
  std::vector<std::unique_ptr<Self>> inputs;
  double estimated_rows = 0;  ///< 0 if no estimate has been needed

 private:
  friend Self;
  PlanTree(Node root, std::vector<std::unique_ptr<Self>> below) : node(std::move(root)), inputs(std::move(below)) {}
};

// These are defined for Plan and PhysicalPlan.

template <typename Tree>
std::unique_ptr<Tree> clone(const Tree& plan);

/// What `plan` yields, in order: as Column expressions, as keys and as types.
template <typename Tree>
Exprs output_columns(const Tree& plan);
template <typename Tree>
std::vector<ColumnKey> output_keys(const Tree& plan);
template <typename Tree>
std::vector<Type> output_types(const Tree& plan);

/// Calls `visit` with each expression that this one node evaluates over its inputs. It leaves out those of a table or a
/// star, whose columns have keys of another kind.
template <typename Tree>
void for_each_expr(Tree& plan, const std::function<void(ExprPtr&)>& visit);
/// Applies expression::replace to those expressions throughout the tree.
template <typename Tree>
void replace_in_plan(Tree& plan, const std::function<ExprPtr(const ExprPtr&)>& replacement);

}  // namespace coppice::planner
