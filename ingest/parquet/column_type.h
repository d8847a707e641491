#pragma once

#include <string>

#include "common/vectors/vector.h"
#include "ingest/parquet/encodings.h"
#include "ingest/parquet/metadata.h"

// Converts Parquet's types and values to Coppice's.
namespace coppice::ingest::parquet {

/// Returns the type that the column is read as. Throws `feature_not_supported`, naming the column, if there is none.
Type type_of(const ColumnSchema& column);

/// `type` must be type_of(column). A value outside the type's range is converted to one that fits_type rejects.
Vector to_vector(const ColumnSchema& column, Type type, const StoredValues& stored);

/// Returns whether the value is in its type's range or, for text, is valid UTF-8. The value must not be NULL.
bool fits_type(const Vector& values, size_t row);

/// Returns whether every value passes fits_type. No value may be NULL.
bool all_fit_type(const Vector& values);

}  // namespace coppice::ingest::parquet
