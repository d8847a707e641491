#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "common/vectors/vector.h"

// Our types and values as PostgreSQL numbers and spells them.
namespace coppice::proto::postgres {

using Oid = uint32_t;

/// HUGEINT and DECIMAL are both `numeric`.
Oid oid_of(Type type);

/// The bytes that PostgreSQL gives the type, or -1 where that varies.
int16_t stored_size_of(Type type);

/// The type of a parameter that the client declared. Text, and a type that we lack, give Null: like a quoted literal,
/// such a parameter takes its type from its place.
Type parameter_type(Oid declared);

/// For a value that is not NULL.
void append_text(std::string& out, const Vector& values, size_t row);
void append_binary(std::string& out, const Vector& values, size_t row);

/// A value in the binary format as text. Throws 22P03 where it is malformed, and 0A000 for a type that we lack.
std::string text_of_binary(std::string_view bytes, Oid oid);

/// As parse_value, where `type` may be Null for text. Throws 22021 for bytes that are not UTF-8.
Value read_text(std::string_view text, Type type);

/// `resolved` is the declared type, or else the inferred one. A `numeric` has as many digits as it is written with.
Value read_parameter(std::string_view text, Oid declared, Oid resolved);

}  // namespace coppice::proto::postgres
