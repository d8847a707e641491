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

/// How to read a file. Whatever is left empty is detected from its bytes.
struct LoadOptions {
  std::optional<Format> format;
  std::optional<char> delimiter;  ///< '\0' where each line is one field
  std::optional<char> quote;      ///< '\0' where fields are never quoted
  std::optional<char> escape;  ///< what stands before a quote inside a quoted field: the quote itself, or a backslash
  std::optional<bool> header;
  std::optional<bool> trim;                ///< whether spaces around text that is not quoted are dropped
  std::optional<std::string> encoding;     ///< a name that ICU knows
  std::optional<std::string> null_text;    ///< the one spelling of NULL, in every column
  std::optional<char> decimal;             ///< '.' or ','
  std::optional<std::string> date_format;  ///< `dmy`, `mdy`, `ymd`, or a pattern such as `%d/%m/%Y`
  std::optional<uint64_t> skip;            ///< the lines above the header or the first row
  bool skip_bad_rows = false;              ///< `on_error=skip`
  std::vector<std::string> columns;        ///< the file's columns to load; empty means all
};

/// An option as users write it: in a query string, on the command line, or in COPY's WITH list.
struct LoadOptionInfo {
  std::string_view name;
  std::string_view description;
};

/// Every option, for help texts and the OpenAPI document.
std::span<const LoadOptionInfo> load_option_list();

/// Reads name and value pairs, with names in any letter case. Throws 22023, naming the option, for one that is unknown
/// or repeated and for a value that it does not take.
LoadOptions parse_load_options(std::span<const std::pair<std::string, std::string>> pairs);

}  // namespace coppice::ingest
