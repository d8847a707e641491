#pragma once

#include <span>
#include <string>

#include "ingest/report.h"
#include "ingest/text/profile.h"
#include "storage/catalog/table.h"

// From what a file's values allow to how they are read.
namespace coppice::ingest {

/// One column that a load fills.
struct ColumnPlan {
  storage::Column column;        ///< for a new table, of TypeId::Null until the file has decided
  std::optional<size_t> source;  ///< CSV: its field in a row
  std::string key;               ///< JSON: its key, as the file spells it
  Spelling spelling;
  ColumnProfile profile;
};

/// Decides what the values seen so far prove about a column's spelling, and leaves the rest open.
void settle_proven_spelling(ColumnPlan& plan);

/// Decides every type and spelling that is open, from the profiles of the whole file. `delimiter` hints at the decimal
/// mark. Throws 22P04, naming the option that settles it, where a column reads two ways.
void settle_columns(std::span<ColumnPlan> plans, const CellRules& rules, char delimiter, Report& report);

/// Notes each spelling that is not SQL's own and that no option gave.
void note_spellings(std::span<const ColumnPlan> plans, const Spelling& given, Report& report);

}  // namespace coppice::ingest
