#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "parser/ast.h"

namespace coppice::parser {

/// Resolves a type name. `name` must be in lower case with single spaces, and `modifiers` are the numbers in brackets.
ast::TypeName type_named(std::string_view name, std::span<const uint32_t> modifiers);

/// The name that PostgreSQL gives a result column that is a cast to this type, such as "int4".
std::string_view cast_column_name(std::string_view name);

}  // namespace coppice::parser
