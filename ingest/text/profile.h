#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "ingest/text/fields.h"
#include "ingest/text/spelling.h"

namespace coppice::ingest {

/// A value from the file, to be quoted in a message.
struct Example {
  uint64_t line = 0;
  std::string text;
};

/// Statistics of those values of a column that parse as numbers with one particular decimal mark.
struct NumberProfile {
  uint64_t count = 0;
  uint64_t words = 0;       ///< NaN and infinity
  uint64_t accounting = 0;  ///< (12) and 12-
  size_t whole_digits = 0;
  size_t fraction_digits = 0;
  size_t integer_digits = 0;  ///< the digits of the longest value that is written as an integer
  bool has_mark = false;
  bool has_exponent = false;
  bool is_grouped = false;
  bool exceeds_64_bits = false;
  bool exceeds_128_bits = false;
};

/// Counts how many values of a column parse as each type. Adding up the profiles of a file's chunks, in order, gives
/// the profile of the file.
struct ColumnProfile {
  uint64_t values = 0;  ///< the values examined, not counting empty fields and words for NULL
  uint64_t bare_values = 0;
  bool is_empty = true;  ///< whether every field is empty
  uint64_t booleans = 0;
  std::array<NumberProfile, 2> numbers;  ///< with a decimal point, and with a decimal comma
  std::array<uint64_t, 3> dates{};       ///< indexed by DateOrder
  bool has_time = false;
  bool has_zone = false;
  bool has_short_year = false;
  bool has_undotted_date = false;

  // The first value of each kind.
  std::optional<Example> text;
  std::optional<Example> code;
  std::optional<Example> ambiguous_number;  ///< 1,234
  std::optional<Example> ambiguous_date;    ///< 03/04/2026

  void add(const ColumnProfile& later);
};

/// Profiles one column of a grid. If `type_is_open`, it stops early after a few values that can only be text.
ColumnProfile profile_column(const Chunk& chunk, const FieldGrid& grid, size_t column, const FieldRules& rules,
                             const Spelling& given, bool type_is_open);

/// Returns whether `text`, which must be trimmed, parses as a number, a date or a boolean. Such text is unlikely to be
/// a column's name.
bool looks_like_value(std::string_view text);

}  // namespace coppice::ingest
