#pragma once

#include <vector>

#include "expression/functions/function.h"

// Each of these is defined in one file, and returns the overloads that the file adds to the registry.
namespace coppice::expression {

using Functions = std::vector<Function>;

Functions arithmetic_functions();
Functions array_functions();
Functions binary_functions();
Functions bitwise_functions();
Functions cast_functions();
Functions json_building_functions();
Functions json_reading_functions();
Functions numeric_functions();
Functions packed_row_functions();
Functions time_of_day_functions();
Functions time_zone_functions();
Functions conditional_functions();
Functions date_functions();
Functions date_arithmetic_functions();
Functions date_format_functions();
Functions like_functions();
Functions mathematical_functions();
Functions number_format_functions();
Functions regular_expression_functions();
Functions rounding_functions();
Functions text_functions();

/// Short names for the tables of overloads.
namespace types {
inline constexpr Type boolean = TypeId::Boolean;
inline constexpr Type integer = TypeId::Integer;
inline constexpr Type bigint = TypeId::BigInt;
inline constexpr Type real = TypeId::Double;
inline constexpr Type varchar = TypeId::Varchar;
inline constexpr Type date = TypeId::Date;
inline constexpr Type timestamp = TypeId::Timestamp;
inline constexpr Type interval = TypeId::Interval;
inline constexpr Type timestamptz = TypeId::TimestampTz;
inline constexpr Type time_of_day = TypeId::Time;
inline constexpr Type bytea = TypeId::Bytea;
inline constexpr Type json = TypeId::Json;
inline constexpr Type jsonb = TypeId::Jsonb;
inline constexpr Type varchar_array = Type::array_of(varchar);
}  // namespace types

}  // namespace coppice::expression
