#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ingest/report.h"
#include "storage/catalog/table.h"

// Names a file's columns, and matches them with the columns of a table.
namespace coppice::ingest {

/// Throws `too_many_columns` if `count` is more than a table may have.
void check_column_count(size_t count);

/// Returns the names trimmed and made unique. An empty name is replaced by one such as `column3`, after its position,
/// and a repeated name gets a suffix, as in `name_2`.
std::vector<std::string> usable_names(std::span<const std::string> names);

/// Adds a note to `report` for each of the `chosen` columns that usable_names renamed.
void note_new_names(std::span<const std::string> given, std::span<const std::string> usable,
                    std::span<const size_t> chosen, Report& report);

/// Returns the positions in `names` of the `wanted` names, in that order, or all positions if `wanted` is empty. Throws
/// `undefined_column` for a name that is missing and `duplicate_column` for one that is wanted twice.
std::vector<size_t> choose_columns(std::span<const std::string> names, std::span<const std::string> wanted);

std::optional<size_t> find_name(std::span<const std::string> names, std::string_view name);
std::vector<std::string> names_of(std::span<const storage::Column> columns);

/// Returns the error for a column that the file has and the table lacks.
Error unknown_column(std::string_view name, std::span<const storage::Column> table);

/// Returns, for each column of `table`, the position in `names` of the `chosen` column that fills it. If `named`,
/// columns are matched by name. They are matched by position if the file has no names, or if it has unknown names but
/// as many columns as the table and no known name out of place. Throws if neither works.
std::vector<std::optional<size_t>> match_columns(std::span<const std::string> names, std::span<const size_t> chosen,
                                                 bool named, std::span<const storage::Column> table, Report& report);

}  // namespace coppice::ingest
