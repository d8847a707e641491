#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "ingest/text/fields.h"
#include "ingest/text/spelling.h"

namespace coppice::ingest {

/// A value of the file, for a message.
struct Example {
  uint64_t line = 0;
  std::string text;
};

/// The values of a column that are numbers under one decimal mark.
struct NumberProfile {
  uint64_t count = 0;
  uint64_t words = 0;       ///< NaN and infinity
  uint64_t accounting = 0;  ///< (12) and 12-
  size_t whole_digits = 0;
  size_t fraction_digits = 0;
  size_t integer_digits = 0;  ///< of the longest that is written as an integer
  bool has_mark = false;
  bool has_exponent = false;
  bool is_grouped = false;
  bool passes_64_bits = false;
  bool passes_128_bits = false;
};

/// How the values of a column can be read. The profiles of a file's chunks add up, in order, to that of the file.
struct ColumnProfile {
  uint64_t values = 0;  ///< those looked at, without empty cells and words for NULL
  uint64_t bare_values = 0;
  bool is_empty = true;  ///< no cell has anything in it
  uint64_t booleans = 0;
  std::array<NumberProfile, 2> numbers;  ///< with a decimal point, and with a decimal comma
  std::array<uint64_t, 3> dates{};       ///< by DateOrder
  bool has_time = false;
  bool has_zone = false;
  bool has_short_year = false;
  bool has_undotted_date = false;

  // The first of each kind.
  std::optional<Example> text;
  std::optional<Example> code;
  std::optional<Example> two_way_number;  ///< 1,234
  std::optional<Example> two_way_date;    ///< 03/04/2026

  void add(const ColumnProfile& later);
};

/// Where the column's type is open, this stops after a few values that can only be text.
ColumnProfile profile_column(const Chunk& chunk, const CellGrid& grid, size_t column, const CellRules& rules,
                             const Spelling& given, bool type_is_open);

/// Whether trimmed `text` is a number, a date or a boolean in some spelling, and so hardly a column's name.
bool looks_like_value(std::string_view text);

}  // namespace coppice::ingest
