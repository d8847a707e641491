#include "ingest/columns.h"

#include <algorithm>
#include <boost/unordered/unordered_flat_set.hpp>
#include <numeric>

#include "common/text/names.h"
#include "common/text/text_cursor.h"
#include "storage/write/transaction.h"

namespace coppice::ingest {

void check_column_count(size_t count) {
  if (count <= storage::max_table_columns) return;
  throw Error(sqlstate::too_many_columns, "the file has {} columns or more, but a table holds at most {}", count,
              storage::max_table_columns);
}

std::vector<std::string> usable_names(std::span<const std::string> names) {
  std::vector<std::string> usable;
  boost::unordered_flat_set<std::string> given;
  for (const std::string& name : names) {
    std::string& clean = usable.emplace_back(name);
    std::ranges::replace_if(clean, [](unsigned char letter) { return letter < ' '; }, ' ');
    clean = std::string(TextCursor(clean).rest());
    given.insert(lower_case(clean));
  }
  boost::unordered_flat_set<std::string> taken;
  for (size_t i = 0; i < usable.size(); ++i) {
    if (!usable[i].empty() && taken.insert(lower_case(usable[i])).second) continue;
    const std::string stem = usable[i].empty() ? fmt::format("column{}", i + 1) : usable[i];
    usable[i] = stem;
    for (int number = 2; !given.insert(lower_case(usable[i])).second; ++number) {
      usable[i] = fmt::format("{}_{}", stem, number);
    }
  }
  return usable;
}

void note_new_names(std::span<const std::string> given, std::span<const std::string> usable,
                    std::span<const size_t> chosen, Report& report) {
  for (const size_t i : chosen) {
    const std::string_view name = TextCursor(given[i]).rest();
    if (name == usable[i]) continue;
    report.note("column {} is named {}, as the file {}", i + 1, shown(usable[i]),
                name.empty() ? "gives it no name" : fmt::format("has {}, which is taken or unusable", shown(name)));
  }
}

std::optional<size_t> find_name(std::span<const std::string> names, std::string_view name) {
  const auto found = std::ranges::find_if(names, [&](const std::string& other) { return same_name(other, name); });
  return found == names.end() ? std::nullopt : std::optional<size_t>(found - names.begin());
}

std::vector<std::string> names_of(std::span<const storage::Column> columns) {
  std::vector<std::string> names;
  for (const storage::Column& column : columns) names.push_back(column.name);
  return names;
}

std::vector<size_t> choose_columns(std::span<const std::string> names, std::span<const std::string> wanted) {
  std::vector<size_t> chosen(wanted.empty() ? names.size() : 0);
  std::iota(chosen.begin(), chosen.end(), 0);
  for (const std::string& name : wanted) {
    const std::optional<size_t> position = find_name(names, name);
    if (!position) {
      throw Error(sqlstate::undefined_column, "the option columns names {}, which the file lacks{}", shown(name),
                  suggestion_for(name, names));
    }
    if (std::ranges::count(chosen, *position) > 0) {
      throw Error(sqlstate::duplicate_column, "the option columns names {} twice", shown(name));
    }
    chosen.push_back(*position);
  }
  return chosen;
}

Error unknown_column(std::string_view name, std::span<const storage::Column> table) {
  const std::string suggestion = suggestion_for(name, names_of(table));
  return {sqlstate::undefined_column, "the file has a column {} that the table lacks{}", shown(name),
          suggestion.empty() ? "; list those to load in the option columns" : suggestion};
}

std::vector<std::optional<size_t>> match_columns(std::span<const std::string> names, std::span<const size_t> chosen,
                                                 bool named, std::span<const storage::Column> table, Report& report) {
  const std::vector<std::string> table_names = usable_names(names_of(table));
  std::vector<std::optional<size_t>> sources(table.size());
  std::vector<std::string> unknown;
  bool all_in_place = true;
  for (size_t i = 0; named && i < chosen.size(); ++i) {
    const std::optional<size_t> target = find_name(table_names, names[chosen[i]]);
    if (target) sources[*target] = chosen[i];
    if (!target) unknown.push_back(names[chosen[i]]);
    all_in_place = all_in_place && target.value_or(i) == i;
  }
  if (named && unknown.empty()) {
    std::vector<std::string> missing;
    for (size_t i = 0; i < table.size(); ++i) {
      if (sources[i]) continue;
      if (table[i].not_null && table[i].default_value.is_null()) {
        throw Error(sqlstate::not_null_violation, "the file lacks the column {}, which is NOT NULL and has no default",
                    shown(table[i].name));
      }
      missing.push_back(table[i].name);
    }
    if (!missing.empty()) report.note("the file lacks {}; the default or NULL is used", shown_columns(missing));
    return sources;
  }
  if (named && (!all_in_place || chosen.size() != table.size())) throw unknown_column(unknown.front(), table);
  if (chosen.size() != table.size()) {
    throw Error(sqlstate::bad_file_format, "the first row has {} and is no header, but the table has {}",
                counted(chosen.size(), "field"), counted(table.size(), "column"));
  }
  if (named) report.note("the table has no {}, so columns go by position", shown_columns(unknown));
  return {chosen.begin(), chosen.end()};
}

}  // namespace coppice::ingest
