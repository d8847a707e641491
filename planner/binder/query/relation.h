#pragma once

#include <span>
#include <string>
#include <vector>

#include "planner/binder/binder.h"

namespace coppice::planner::binder {

/// An expression that SQL can name.
struct NamedColumn {
  std::string name;
  ExprPtr expr;
  std::string table;
  /// Whether it is visible only with its table's name, and is skipped by `*`, as both sides of USING are.
  bool needs_qualifier = false;
  /// Whether it is the only column of a function in FROM, so that the table's name also refers to it.
  bool is_whole_row = false;
  /// Whether it holds a quoted literal, whose type a UNION or an INSERT may still choose.
  bool untyped = false;
};
using NamedColumns = std::vector<NamedColumn>;

/// A plan and the names of its columns. For a query, `plan` returns exactly `columns`. For an item of FROM, the columns
/// are expressions over what `plan` returns.
struct Relation {
  PlanPtr plan;
  NamedColumns columns;
};

Exprs exprs_of(const NamedColumns& columns);
std::vector<Field> fields_of(const NamedColumns& columns);

/// The one row of no columns that a SELECT without FROM reads.
PlanPtr one_row();

/// Computes `columns` over `input`, each under a new key.
Relation project(Binder& binder, PlanPtr input, NamedColumns columns);

/// Casts the columns of a query, where they do not have `types` already.
Relation convert(Binder& binder, Relation query, std::span<const Type> types);

Relation without_duplicates(Binder& binder, Relation query);

/// Adds the position of each row in its partition, from 1, and sets `number` to that column.
PlanPtr number_rows(Binder& binder, PlanPtr input, Exprs partition, std::vector<expression::SortKey> order,
                    ExprPtr& number);

/// Keeps the first row of each partition.
PlanPtr first_rows(Binder& binder, PlanPtr input, Exprs partition, std::vector<expression::SortKey> order);

/// Gives the first columns these names. Throws where there are too many for `owner`.
void rename_columns(NamedColumns& columns, const ast::Names& names, std::string_view owner);

/// The expressions of all the nodes of `plan`.
Exprs exprs_in(Plan& plan);

/// The Column expressions in all of `plan`, each once.
Exprs columns_read(Plan& plan);

}  // namespace coppice::planner::binder
