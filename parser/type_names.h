#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "parser/ast.h"

namespace coppice::parser {

/// The type written as `name`, in lower case with one space between words, followed by `modifiers` in brackets.
ast::TypeName type_named(std::string_view name, std::span<const uint32_t> modifiers);

/// What PostgreSQL calls a result column that is a cast to the type written as `name`, such as "int4".
std::string_view cast_column_name(std::string_view name);

}  // namespace coppice::parser
