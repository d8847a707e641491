#pragma once

#include <span>
#include <string>

#include "ingest/report.h"
#include "ingest/text/profile.h"
#include "storage/catalog/table.h"

// Infers each column's type and spelling from the profile of its values.
namespace coppice::ingest {

/// One column that a load fills.
struct ColumnPlan {
  storage::Column column;        ///< for a new table, the type is TypeId::Null until it has been inferred
  std::optional<size_t> source;  ///< CSV only: the position of its field in a row
  std::string key;               ///< JSON only: its key, as the file spells it
  Spelling spelling;
  ColumnProfile profile;
};

/// Sets those parts of a column's spelling that the values seen so far prove, and leaves the rest undecided.
void settle_proven_spelling(ColumnPlan& plan);

/// Decides every remaining type and spelling from the profiles of the whole file. `delimiter` is a hint for the decimal
/// mark. If a column is ambiguous, throws `bad_file_format` and names the option that resolves it.
void settle_columns(std::span<ColumnPlan> plans, const FieldRules& rules, char delimiter, Report& report);

/// Adds a note to `report` for each detected spelling that differs from SQL's and was not given as an option.
void note_spellings(std::span<const ColumnPlan> plans, const Spelling& given, Report& report);

}  // namespace coppice::ingest
