#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "common/runtime/sqlstate.h"
#include "common/types/value.h"
#include "ingest/text/parsed_timestamp.h"

namespace coppice::ingest {

/// How one column writes its numbers and dates. An empty member has not been decided yet.
struct Spelling {
  std::optional<char> decimal_mark;
  std::optional<DateOrder> date_order;
  std::string date_pattern;
};

/// The rules that apply to every field of a file.
struct FieldRules {
  std::optional<std::string> null_text;
  bool trim = false;
  bool is_json = false;

  /// Returns whether `text`, which must be trimmed, means NULL in a column that is not text.
  bool means_null(std::string_view text) const;
};

struct ParsedValue {
  std::optional<Value> value;
  bool is_undecided = false;  ///< whether the value depends on a spelling that is not decided yet
};

/// Parses trimmed text as `type`, which must not be VARCHAR. Only a DECIMAL or a DOUBLE is ever rounded.
ParsedValue read_value(std::string_view text, Type type, const Spelling& spelling);

/// Why read_value returned no value. The message names the option that would fix it, if there is one.
struct ValueError {
  SqlState state;
  std::string message;
};
ValueError value_error(std::string_view text, Type type, const Spelling& spelling);

}  // namespace coppice::ingest
