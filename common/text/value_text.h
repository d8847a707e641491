#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "common/types/value.h"
#include "common/vectors/vector.h"

// Values as text, in the one spelling that results, casts and messages share.
namespace coppice::inline common {

/// Enough for any value that is not text.
inline constexpr size_t longest_value_text = 96;

/// Writes a value that is neither NULL nor VARCHAR, and returns the end: `true`, `12.50`, the shortest double that
/// reads back, `NaN`, `2026-01-31`, `2026-01-31 08:00:00.25`.
char* write_value_text(const Vector& values, size_t row, char* out);

/// The same for any value. NULL is `NULL`.
std::string to_text(const Value& value);

/// A literal that means `value` in SQL, such as `'it''s'` or `DATE '2026-01-31'`.
std::string to_sql(const Value& value);

/// `name`, in double quotes where SQL needs them.
std::string quote_name(std::string_view name);

// These read a whole text in SQL's spelling, with spaces around it allowed. They give nothing for any other text and
// for a value out of range.
std::optional<bool> parse_boolean(std::string_view text);
std::optional<Int128> parse_integer(std::string_view text);
std::optional<Int128> parse_decimal(std::string_view text, Type type);  ///< unscaled; rounds half away from zero
std::optional<double> parse_double(std::string_view text);
std::optional<int64_t> parse_date(std::string_view text);
std::optional<int64_t> parse_timestamp(std::string_view text);  ///< a zone offset is converted to UTC
std::optional<Int128> parse_interval(std::string_view text);

/// As a cast from text: throws a class 22 error that names the text and the type.
Value parse_value(std::string_view text, Type type);

bool is_valid_utf8(std::string_view bytes);

}  // namespace coppice::inline common
