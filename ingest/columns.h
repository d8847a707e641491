#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ingest/report.h"
#include "storage/catalog/table.h"

// How a file's columns get their names, and find their places in a table.
namespace coppice::ingest {

/// Throws 54011 where a file has more columns than a table may.
void check_column_count(size_t count);

/// The names without spaces around them. An empty one becomes `column3` by its position, and a repeat `name_2`.
std::vector<std::string> usable_names(std::span<const std::string> names);

/// Notes each of the `chosen` columns that usable_names has named anew.
void note_new_names(std::span<const std::string> given, std::span<const std::string> usable,
                    std::span<const size_t> chosen, Report& report);

/// The positions in `names` of the `wanted` ones, in that order, or all where none is wanted. Throws 42703.
std::vector<size_t> choose_columns(std::span<const std::string> names, std::span<const std::string> wanted);

std::optional<size_t> find_name(std::span<const std::string> names, std::string_view name);
std::vector<std::string> names_of(std::span<const storage::Column> columns);

/// The error for a column of the file that the table lacks.
Error unknown_column(std::string_view name, std::span<const storage::Column> table);

/// For each column of `table`, the position in `names` of the `chosen` column that fills it. They go by name where
/// `named`. They go by position where they are as many as the table's and no name says otherwise.
std::vector<std::optional<size_t>> match_columns(std::span<const std::string> names, std::span<const size_t> chosen,
                                                 bool named, std::span<const storage::Column> table, Report& report);

}  // namespace coppice::ingest
