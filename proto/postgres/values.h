#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "common/types/time_zone.h"
#include "common/vectors/vector.h"

// Maps Coppice's types and values to PostgreSQL's type OIDs and wire formats.
namespace coppice::proto::postgres {

using Oid = uint32_t;

/// HUGEINT and DECIMAL are both `numeric`.
Oid oid_of(Type type);

/// Returns the type's size in PostgreSQL, or -1 if the size varies.
int16_t stored_size_of(Type type);

/// Returns the type for a parameter that the client declared. Text and unsupported types give Null, so that the type is
/// inferred from the context, as for a quoted literal.
Type parameter_type(Oid declared);

/// These append a value in the text or the binary format. The value must not be NULL.
void append_text(std::string& out, const Vector& values, size_t row);
void append_binary(std::string& out, const Vector& values, size_t row);

/// Converts a value from the binary format to text. Throws `invalid_binary_representation` if it is malformed, and
/// `feature_not_supported` for an unsupported type.
std::string text_of_binary(std::string_view bytes, Oid oid);

/// Like parse_value, but a `type` of Null means text. Throws `invalid_encoding` if the bytes are not UTF-8.
Value read_text(std::string_view text, Type type);

/// `resolved` is the declared type or, if none was declared, the inferred one. A `numeric` gets the precision and scale
/// that it is written with.
Value read_parameter(std::string_view text, Oid declared, Oid resolved, TimeZone session_zone = {});

}  // namespace coppice::proto::postgres
