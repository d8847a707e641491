#pragma once

#include <vector>

#include "expression/functions/function.h"

// Each family of functions is one file, and adds its overloads to the registry through one of these.
namespace coppice::expression {

using Functions = std::vector<Function>;

Functions arithmetic_functions();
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
}  // namespace types

}  // namespace coppice::expression
