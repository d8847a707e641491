#include "ingest/load_options.h"

#include <algorithm>
#include <array>

#include "common/runtime/error.h"
#include "common/text/names.h"
#include "common/text/text_cursor.h"
#include "common/text/value_text.h"
#include "ingest/report.h"
#include "ingest/text/parsed_timestamp.h"

namespace coppice::ingest {
namespace {

constexpr auto option_list = std::to_array<LoadOptionInfo>({
    {"format", "csv, json or parquet"},
    {"delimiter", "the character between fields, tab, or none"},
    {"quote", "the character around fields, or none"},
    {"escape", "the character before a quote inside a quoted field"},
    {"header", "true or false: whether the first row names the columns"},
    {"trim", "true or false: whether spaces around unquoted text are dropped"},
    {"encoding", "the name of the text's encoding, such as utf-8 or windows-1251"},
    {"null", "the one spelling of NULL"},
    {"decimal", "the decimal mark: point or comma"},
    {"date_format", "dmy, mdy, ymd, or a pattern such as %d/%m/%Y"},
    {"skip", "the number of lines above the header or the first row"},
    {"on_error", "fail, or skip to leave bad rows out"},
    {"columns", "the names of the file's columns to load, separated by commas"},
});

std::optional<char> read_character(std::string_view value) {
  if (value == "\\t" || same_name(value, "tab")) return '\t';
  if (same_name(value, "space")) return ' ';
  if (value.empty() || same_name(value, "none")) return '\0';
  const bool usable = value.size() == 1 && static_cast<signed char>(value[0]) > 0 && value != "\n" && value != "\r";
  return usable ? std::optional(value[0]) : std::nullopt;
}

std::optional<Format> read_format(std::string_view word) {
  if (word == "csv" || word == "tsv" || word == "tbl") return Format::Csv;
  if (word == "json" || word == "jsonl" || word == "ndjson") return Format::Json;
  return word == "parquet" ? std::optional(Format::Parquet) : std::nullopt;
}

/// Splits a list at commas. A name that contains a comma is written in double quotes.
std::vector<std::string> read_names(std::string_view list) {
  std::vector<std::string> names(1);
  bool quoted = false;
  for (size_t i = 0; i < list.size(); ++i) {
    if (quoted && list.substr(i, 2) == "\"\"") {
      names.back() += list[++i];
    } else if (list[i] == '"') {
      quoted = !quoted;
    } else if (list[i] == ',' && !quoted) {
      names.emplace_back();
    } else {
      names.back() += list[i];
    }
  }
  for (std::string& name : names) name = std::string(TextCursor(name).rest());
  return names;
}

/// Returns false if the value is not valid for the option.
bool set_option(LoadOptions& options, std::string_view name, const std::string& value) {
  const std::string word = lower_case(value);
  if (name == "format") return (options.format = read_format(word)).has_value();
  if (name == "delimiter") return (options.delimiter = read_character(value)).has_value();
  if (name == "quote") return (options.quote = read_character(value)).has_value();
  if (name == "escape") return (options.escape = read_character(value)).has_value();
  if (name == "header") return (options.header = value.empty() ? true : parse_boolean(value)).has_value();
  if (name == "trim") return (options.trim = value.empty() ? true : parse_boolean(value)).has_value();
  if (name == "encoding") return !options.encoding.emplace(value).empty();
  if (name == "null") {
    options.null_text = value;
    return true;
  }
  if (name == "decimal") {
    if (word == "." || word == "point") options.decimal = '.';
    if (word == "," || word == "comma") options.decimal = ',';
    return options.decimal.has_value();
  }
  if (name == "date_format") {
    options.date_format = date_order_named(word) ? word : value;
    return date_order_named(word) || is_date_pattern(value);
  }
  if (name == "skip") {
    TextCursor cursor(value);
    options.skip = cursor.take_number(18);
    return options.skip && cursor.at_end();
  }
  if (name == "on_error") {
    options.skip_bad_rows = word == "skip";
    return options.skip_bad_rows || word == "fail";
  }
  options.columns = read_names(value);
  return std::ranges::none_of(options.columns, &std::string::empty);
}

}  // namespace

std::span<const LoadOptionInfo> load_option_list() {
  return option_list;
}

LoadOptions parse_load_options(std::span<const std::pair<std::string, std::string>> pairs) {
  LoadOptions options;
  std::array<bool, option_list.size()> given{};
  for (const auto& [name, value] : pairs) {
    const std::string wanted = lower_case(name);
    const auto* option = std::ranges::find(option_list, wanted, &LoadOptionInfo::name);
    if (option == option_list.end()) {
      std::vector<std::string> known;
      known.reserve(option_list.size());
      for (const LoadOptionInfo& info : option_list) known.emplace_back(info.name);
      throw Error(sqlstate::invalid_parameter_value, "a load has no option {}{}", shown(name),
                  suggestion_for(name, known));
    }
    if (std::exchange(given[option - option_list.begin()], true)) {
      throw Error(sqlstate::invalid_parameter_value, "the option {} is given twice", option->name);
    }
    if (!set_option(options, option->name, value)) {
      throw Error(sqlstate::invalid_parameter_value, "the option {} cannot be {}; it is {}", option->name, shown(value),
                  option->description);
    }
  }
  if (options.delimiter.value_or('\0') != '\0' && options.delimiter == options.quote.value_or('"')) {
    throw Error(sqlstate::invalid_parameter_value, "the options delimiter and quote must differ");
  }
  return options;
}

}  // namespace coppice::ingest
