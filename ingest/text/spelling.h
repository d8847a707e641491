#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "common/runtime/sqlstate.h"
#include "common/types/value.h"
#include "ingest/text/parsed_timestamp.h"

namespace coppice::ingest {

/// How one column writes its values. What is empty has not been decided yet.
struct Spelling {
  std::optional<char> decimal_mark;
  std::optional<DateOrder> date_order;
  std::string date_pattern;
};

/// What holds for every cell of a file.
struct CellRules {
  std::optional<std::string> null_text;
  bool trim = false;
  bool is_json = false;

  /// Whether `text`, trimmed, means NULL in a column that is not text.
  bool means_null(std::string_view text) const;
};

struct Reading {
  std::optional<Value> value;
  bool is_undecided = false;  ///< it has no value until the spelling is decided
};

/// Reads trimmed text as `type`, which is not VARCHAR. Only a DECIMAL or a DOUBLE is ever rounded.
Reading read_value(std::string_view text, Type type, const Spelling& spelling);

/// Why read_value gave no value, and the option that would mend it.
struct Refusal {
  SqlState state;
  std::string message;
};
Refusal refusal_of(std::string_view text, Type type, const Spelling& spelling);

}  // namespace coppice::ingest
