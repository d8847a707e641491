#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "common/types/numeric.h"
#include "common/types/time_zone.h"
#include "common/types/value.h"
#include "common/vectors/vector.h"

// Converts values to text and back. Results, casts and error messages all use these spellings.
namespace coppice::inline common {

/// The most bytes that write_value_text() writes.
inline constexpr size_t longest_value_text = 96;

/// Writes a value that is not NULL and whose physical form is not Text, and returns the end of what it wrote. Examples
/// are `true`, `12.50`, `NaN` and `2026-01-31 08:00:00.25`. A double gets the fewest digits that read back exactly.
char* write_value_text(const Vector& values, size_t row, char* out);

/// The text of a value of any type. NULL gives `NULL`.
std::string to_text(const Value& value);

/// The same for a row that is not NULL. The view points into `values` or into `buffer`.
std::string_view value_text(const Vector& values, size_t row, std::string& buffer);
/// A literal that means `value` in SQL, such as `'it''s'` or `DATE '2026-01-31'`.
std::string to_sql(const Value& value);

/// `name`, in double quotes where SQL needs them.
std::string quote_name(std::string_view name);

// Each of these parses a whole text, which may have spaces around it. They return nothing if the text is malformed or
// the value is out of range.
std::optional<bool> parse_boolean(std::string_view text);
std::optional<Int128> parse_integer(std::string_view text);
std::optional<Int128> parse_decimal(std::string_view text, Type type);  ///< unscaled; rounds half away from zero
std::optional<double> parse_double(std::string_view text);
std::optional<int64_t> parse_date(std::string_view text);
std::optional<int64_t> parse_timestamp(std::string_view text);  ///< a zone offset is converted to UTC
std::optional<Int128> parse_interval(std::string_view text);

/// The result has as many decimal places as were written.
std::optional<Numeric> parse_numeric(std::string_view text);
/// A number as a literal is typed: a DECIMAL with exactly its digits, or a Numeric if it needs more than 38.
std::optional<Value> parse_exact_number(std::string_view text);
/// A time with neither an offset nor the name of a zone after it is local to `zone`.
std::optional<int64_t> parse_timestamp_in(std::string_view text, TimeZone zone);
/// A date before the time and a zone after it are checked, and then ignored.
std::optional<int64_t> parse_time(std::string_view text);
/// `text` without the offset or the zone that follows its date and time.
std::string_view without_zone(std::string_view text);

/// Parses `text` as CAST does. On failure it throws a data exception that names the text and the type.
Value parse_value(std::string_view text, Type type);

bool is_valid_utf8(std::string_view bytes);

}  // namespace coppice::inline common
