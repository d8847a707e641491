#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace coppice::ingest {

enum class Format : uint8_t { Csv, Json, Parquet };

/// How to read a file. An option that is not set is detected from the file's contents.
struct LoadOptions {
  std::optional<Format> format;
  std::optional<char> delimiter;  ///< '\0' if each line is one field
  std::optional<char> quote;      ///< '\0' if fields are never quoted
  std::optional<char> escape;     ///< what precedes a literal quote in a quoted field: a quote or a backslash
  std::optional<bool> header;
  std::optional<bool> trim;                ///< whether to drop the spaces around unquoted text
  std::optional<std::string> encoding;     ///< a name that ICU knows
  std::optional<std::string> null_text;    ///< the only spelling of NULL, for every column
  std::optional<char> decimal;             ///< '.' or ','
  std::optional<std::string> date_format;  ///< `dmy`, `mdy`, `ymd`, or a pattern such as `%d/%m/%Y`
  std::optional<uint64_t> skip;            ///< the number of lines to skip before the header or the first row
  bool skip_bad_rows = false;              ///< `on_error=skip`
  std::vector<std::string> columns;        ///< the file's columns to load; empty means all
};

/// An option as users write it: in a query string, on the command line, or in COPY's WITH list.
struct LoadOptionInfo {
  std::string_view name;
  std::string_view description;
};

/// Returns every option, for help texts and the OpenAPI document.
std::span<const LoadOptionInfo> load_option_list();

/// Parses pairs of names and values. Names are case-insensitive. Throws `invalid_parameter_value`, naming the option,
/// if one is unknown, repeated or has an invalid value.
LoadOptions parse_load_options(std::span<const std::pair<std::string, std::string>> pairs);

}  // namespace coppice::ingest
