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
  bool needs_qualifier = false;  ///< and is left out of a bare `*`, as the two sides of USING are
  bool untyped = false;          ///< it holds a quoted literal, whose type a UNION or an INSERT may still choose
};
using NamedColumns = std::vector<NamedColumn>;

/// For a query, `plan` yields exactly `columns`. For a part of FROM they are expressions over what it yields.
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
